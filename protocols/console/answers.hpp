#pragma once

#include <string>
#include <string_view>

#include "core/query/chain.hpp"
#include "core/query/visits.hpp"
#include "core/query/writes.hpp"

// The console and the command line print these answers of core/query. Each is whole lines.
namespace steplab::console {

/// This goes with any list or count. It is empty unless history has been cut off at its start.
std::string noteForgottenHistory(const Machine& machine);

/// `askForAll` is what the user types to follow a chain that was cut to its end.
std::string tellWhy(const Program& program, const Chain& chain, std::string_view askForAll);
std::string tellWrites(const Program& program, const WriteHistory& history);
std::string tellVisits(const Program& program, const VisitHistory& history);
/// Lists the first `maxLines` lines of the user's own files, with their counts.
std::string tellProfile(const Program& program, const Profile& profile, std::size_t maxLines);

}  // namespace steplab::console
