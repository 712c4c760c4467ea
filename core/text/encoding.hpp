#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"

namespace steplab {

/// Converts a text file to UTF-8 with LF line ends and no BOM. It may be UTF-8, UTF-16, UTF-32 or
/// Windows-1252, with any line ends. The error says what else the file seems to be.
Result<std::string> decodeText(std::string_view bytes);

/// The lines come without their line ends. A final line end starts no further line.
std::vector<std::string_view> splitLines(std::string_view text);

/// Lines are counted from 1. One that does not exist is empty.
std::string_view lineOf(std::string_view text, int line);

/// These convert between UTF-8, UTF-16 and code points. What is malformed becomes U+FFFD.
std::u32string toCharacters(std::string_view text);
std::string toUtf8(std::u32string_view characters);
std::u16string toUtf16(std::string_view text);
std::string repairUtf8(std::string_view bytes);

}  // namespace steplab
