#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab {

struct RosterEncoding {
    std::string_view id;
    std::string_view title;
    const char* iconvName;
};

/// Lists the encodings that staff may choose. No other name ever reaches iconv.
std::span<const RosterEncoding> rosterEncodings();

struct RosterText {
    std::string text;  ///< It is UTF-8, with LF line ends.
    std::string_view encoding;
    bool isGuess{};  ///< The file is not Unicode, and nobody has said what it is.
};

/// Without a chosen encoding, the file is read as every other text is.
Result<RosterText> decodeRoster(std::string_view bytes, const std::optional<std::string>& chosen);

}  // namespace steplab
