#pragma once

// These judge a cell by what it holds, for a roster whose header does not say.

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <map>
#include <string_view>

#include "core/text/ascii.hpp"
#include "server/rosters/roster.hpp"

namespace steplab {

inline bool looksLikeEmail(std::string_view cell) {
    return cell.find('@') != std::string_view::npos;
}

inline bool looksLikeId(std::string_view cell) {
    return 2 * std::ranges::count_if(cell, isAsciiDigit) > std::ssize(cell);
}

/// The first two cells that are neither an address nor an id are the name.
inline std::map<RosterField, std::size_t> columnsFilledBy(const csv::Row& line) {
    using enum RosterField;
    std::map<RosterField, std::size_t> columns;
    for (std::size_t column = 0; column < line.cells.size(); ++column) {
        const std::string_view cell = line.cells[column];
        RosterField field = columns.contains(firstName) ? lastName : firstName;
        if (looksLikeId(cell)) field = id;
        if (looksLikeEmail(cell)) field = email;
        if (!cell.empty()) columns.emplace(field, column);
    }
    return columns;
}

}  // namespace steplab
