#include "protocols/lms/download_name.hpp"

#include <algorithm>
#include <charconv>

#include "core/text/ascii.hpp"

namespace steplab::lms {
namespace {

bool isAllDigits(std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, isAsciiDigit);
}

/// Takes what stands before the next underscore, and that underscore.
std::string_view takeNamePart(std::string_view& rest) {
    const std::string_view part = rest.substr(0, rest.find('_'));
    rest.remove_prefix(std::min(rest.size(), part.size() + 1));
    return part;
}

/// Moodle takes the underscores out of a student's name, so no file's name can pass for one.
std::optional<DownloadName> parseMoodleName(std::string_view rest) {
    DownloadName name{.student = std::string{takeNamePart(rest)},
                      .idKind = IdKind::moodleParticipant};
    std::string_view part = takeNamePart(rest);
    // The default group has no number.
    if (isAllDigits(part)) {
        name.id = part;
        part = takeNamePart(rest);
    }
    if (part != "assignsubmission" || takeNamePart(rest).empty()) return std::nullopt;
    name.file = rest;
    return name;
}

/// The user's id is the first number after the name, as it is when Canvas reads its own names back.
std::optional<DownloadName> parseCanvasName(std::string_view rest) {
    constexpr std::size_t anonymousIdLength = 5;
    const bool isAnonymousAndLate = rest.starts_with("LATE_anon_");
    if (isAnonymousAndLate) takeNamePart(rest);
    DownloadName name{.student = std::string{takeNamePart(rest)},
                      .idKind = IdKind::canvasUser,
                      .isLate = isAnonymousAndLate};
    if (name.student == "anon" && rest.find('_') == anonymousIdLength) {
        name.id = takeNamePart(rest);
        name.idKind = IdKind::canvasAnonymous;
    }
    while (name.id.empty()) {
        if (rest.empty()) return std::nullopt;
        const std::string_view part = takeNamePart(rest);
        if (isAllDigits(part)) {
            name.id = part;
        } else if (equalsIgnoringCase(part, "LATE")) {
            name.isLate = true;
        } else {
            name.student.append("_").append(part);
        }
    }
    // Typed text and a link are no uploads, so they have no number.
    if (rest != "text.html" && rest != "link.html") {
        const std::string_view upload = takeNamePart(rest);
        if (!isAllDigits(upload) || rest.empty()) return std::nullopt;
        std::from_chars(upload.data(), upload.data() + upload.size(), name.upload);
    }
    name.file = rest;
    return name;
}

}  // namespace

std::optional<DownloadName> parseDownloadName(std::string_view name) {
    std::optional<DownloadName> moodle = parseMoodleName(name);
    return moodle ? moodle : parseCanvasName(name);
}

}  // namespace steplab::lms
