#pragma once

#include <optional>
#include <span>

#include "protocols/csv/csv.hpp"

namespace steplab {

/// Where a roster keeps what. Columns count from 0.
struct RosterColumns {
    using Column = std::optional<std::size_t>;

    Column name;
    Column given;
    Column family;
    Column email;
    Column number;

    const csv::Row* header{};  ///< The students follow it. Null when they start at once.

    bool operator==(const RosterColumns&) const = default;
};

/// By the header, which may stand under a title, or else by what the lines hold, if they agree.
/// There must be a line.
Result<RosterColumns> findRosterColumns(std::span<const csv::Row> lines);

}  // namespace steplab
