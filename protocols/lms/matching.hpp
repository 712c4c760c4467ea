#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "protocols/lms/download_name.hpp"
#include "protocols/lms/sheet.hpp"

namespace steplab::lms {

struct Mark {
    std::string name;
    std::string id;
    IdKind idKind{};
    std::string reference;  ///< This is an address, a login or a number from a roster.
    /// Someone with no score fills in nothing, but still makes a namesake's name ambiguous.
    std::optional<double> score;
};

/// Says where a mark belongs.
struct Match {
    std::vector<std::size_t> students;  ///< These index `Sheet::students`. A group has several.
    bool isAmbiguous{};                 ///< There are then no `students`.
    bool isByName{};
};

/// Gives a match for each mark, and no row to two marks. An id decides if the sheet has ids of its
/// kind. Otherwise a reference does, or else a name that only one row and one mark have.
std::vector<Match> matchMarks(const Sheet& sheet, std::span<const Mark> marks);

}  // namespace steplab::lms
