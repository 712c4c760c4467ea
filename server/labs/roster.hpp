#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "server/labs/member.hpp"

namespace steplab {

struct RosterRow {
    std::string name;
    std::string reference;  ///< The e-mail address or student number; may be empty.

    bool operator==(const RosterRow&) const = default;
};

/// These fit a whole university's export, with all its columns.
inline constexpr std::size_t maxRosterBytes = std::size_t{4} << 20U;
inline constexpr std::size_t maxRosterRows = 20'000;

/// Reads the students from a CSV file as a spreadsheet saves it: in any encoding, between commas,
/// semicolons or tabs, with or without a header. The errors name the line.
Result<std::vector<RosterRow>> parseRoster(std::string_view bytes);

/// Finds the students of a roster who are members already, so that it can be imported again.
class RosterMatcher {
public:
    explicit RosterMatcher(const std::map<std::string, Member>& members);

    /// Matches by reference, or by name where the row or the member has none. It gives each member
    /// once.
    const Member* match(const RosterRow& row);

private:
    std::map<std::string, const Member*> byReference_;
    std::multimap<std::string, const Member*> byName_;
};

}  // namespace steplab
