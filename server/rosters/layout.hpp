#pragma once

// These are the steps of `readRoster`, in their order. Each adds its own questions and warnings.

#include <optional>
#include <span>

#include "server/rosters/roster.hpp"

namespace steplab {

/// Sets the roster's `header`. There must be at least one line.
Result<> findRosterHeader(Roster& roster, std::span<const csv::Row> lines,
                          std::optional<int> chosen);

/// Marks the rows that are no students: a title, a sum, and what Canvas adds to its gradebook.
void skipOtherRosterRows(Roster& roster);

/// Sets the roster's `columns`, by their titles and by what the students' rows hold.
Result<> findRosterColumns(Roster& roster, const RosterChoices& choices);

}  // namespace steplab
