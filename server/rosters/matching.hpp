#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/labs/member.hpp"
#include "server/rosters/roster.hpp"

namespace steplab {

/// Finds the rows that are members already, and gives each member to at most one. It goes by the
/// staff's choice, then the reference, then the row's other cells, and last the name. Where it
/// cannot tell, the row gets a problem.
void matchRoster(Roster& roster, const std::map<std::string, Member>& members, bool updatesNames);

/// Gives the members whose name or reference the import changes, as they will be.
std::vector<Member> membersChangedBy(const Roster& roster);

}  // namespace steplab
