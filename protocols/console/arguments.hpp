#pragma once

#include "protocols/console/console.hpp"

namespace steplab::console {

/// Takes the first word off `text`.
std::string_view takeWord(std::string_view& text);

struct NamedPlace {
    Place place;
    /// If the spelling has two meanings, this line says which one was taken.
    std::string note;
};

/// A place is a label, a register, or an expression that names a cell, such as `scores[2]`.
Result<NamedPlace> readPlace(const Context& context, std::string_view text);
/// Also takes a number, or a register that holds one, for the cell with that address.
Result<NamedPlace> readCell(const Context& context, std::string_view text);

/// Returns the position of the `=` in `PLACE = VALUE`, or `npos`.
std::size_t findEqualsSign(std::string_view text);
/// The value is an expression, or `valueText` of the place with one of its numbers changed.
Result<Assignment> readAssignment(const Machine& machine, Place place, std::string_view value);

/// A step is a number, `start`, `end` or the name of a bookmark.
Result<Step> readStep(const Context& context, std::string_view text);
/// Refuses a name that `readStep` would take for something else.
Result<> checkBookmarkName(std::string_view name);

/// Applies `NAME... on|off` to a set.
Result<HazardSet> switchHazards(const Context& context, HazardSet hazards, std::string_view text);

}  // namespace steplab::console
