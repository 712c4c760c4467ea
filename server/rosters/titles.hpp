#pragma once

#include <cstddef>
#include <map>
#include <string_view>
#include <vector>

#include "server/rosters/roster.hpp"

namespace steplab {

/// Lists the columns that may hold each field, with the best title first.
using TitledColumns = std::map<RosterField, std::vector<std::size_t>>;

/// Reads a line as a header. Case, spaces and punctuation do not matter.
TitledColumns columnsTitledBy(const csv::Row& line);

/// Says whether the title is a known one, such as "Section", whose column names nobody.
bool isTitleOfOtherData(std::string_view title);

}  // namespace steplab
