#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "clients/cli/remote/remote.hpp"
#include "core/result.hpp"

namespace steplab::cli {

struct RosterColumnOption {
    const char* field;  ///< This is the API's name for it.
    const char* option;
    const char* holds;
};

inline constexpr std::array<RosterColumnOption, 5> rosterColumnOptions{{
    {"name", "--name-column", "whole name"},
    {"firstName", "--first-name-column", "first name"},
    {"lastName", "--last-name-column", "last name"},
    {"email", "--email-column", "email address"},
    {"id", "--id-column", "student id"},
}};

/// The options of `steplab lab roster`.
struct RosterOptions {
    bool isPreview{};
    std::optional<std::string> encoding;
    std::optional<int> header;
    std::array<std::optional<std::string>, rosterColumnOptions.size()> columns;
    std::vector<int> skipped;
    std::vector<int> added;
    std::vector<std::string> matches;  ///< Each is `LINE=MEMBER`.
    std::vector<std::string> names;    ///< Each is `LINE=NAME`.
    bool updatesNames{};
};

/// Gives the links, or the preview, for stdout. It says on stderr who got no link, and why.
Result<std::string> importRosterFile(const Remote& remote, const std::string& path,
                                     const RosterOptions& options, bool isJson);

}  // namespace steplab::cli
