#pragma once

// A learning management system (LMS), such as Canvas or Moodle, gives an instructor two things. A
// *download* is a zip of all that a class has handed in, whose names say whose each file is. A
// *sheet* is a gradebook as CSV, with a row for each student. A *mark* is one student's score with
// all that is known of who they are. `steplab grade` and a lab both put marks into a sheet with
// `fillSheet`.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace steplab::lms {

/// Numbers of different kinds must never be compared, since they often coincide.
enum class IdKind : std::uint8_t {
    none,
    canvasUser,
    canvasAnonymous,
    /// It holds for one assignment only, and is not the user's id. A group has its own id here.
    moodleParticipant,
};

/// This is what the name of a file or a folder in a download says.
struct DownloadName {
    std::string student;
    std::string id;
    IdKind idKind{};
    std::optional<bool> isLate;  ///< Moodle's names do not say.
    std::uint64_t upload{};      ///< Canvas numbers uploads, and a later one has a higher number.
    std::string file;            ///< The student gave it this name. It is empty for a folder.
};

/// Reads `NAME[_LATE]_USER_UPLOAD_FILE` as Canvas writes it, or
/// `NAME_PARTICIPANT_assignsubmission_PLUGIN[_FILE]` as Moodle does.
std::optional<DownloadName> parseDownloadName(std::string_view name);

}  // namespace steplab::lms
