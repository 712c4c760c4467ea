#pragma once

#include "core/query/chain.hpp"
#include "protocols/console/console.hpp"

// These are the commands that ask about the run. Each gives an `action::Ask`.
namespace steplab::console {

Result<Action> askWhoWrote(const Context& context, std::string_view text);
Result<Action> askWhy(const Context& context, std::string_view text);
Result<Action> askWrites(const Context& context, std::string_view text);
Result<Action> askVisits(const Context& context, std::string_view text);
Result<Action> askTrace(const Context& context, std::string_view text);

/// Reads `here`, `output`, `output N` or a place. A data label hides a word that it spells.
Result<Subject> readSubject(const Machine& machine, std::string_view text);

}  // namespace steplab::console
