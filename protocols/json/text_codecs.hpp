#pragma once

#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab::json {

/// JSON protocols carry bytes in base64.
std::string encodeBase64(std::string_view bytes);

/// Padding is optional, and white space is skipped.
Result<std::string> decodeBase64(std::string_view text);

// DAP and LSP count columns in UTF-16 units. All text here is valid UTF-8.

int utf16Length(std::string_view text);

/// Counts the UTF-16 units in the first `characters` characters.
int utf16Column(std::string_view text, int characters);

/// Returns the longest prefix that has at most `units` units.
std::string_view utf16Prefix(std::string_view text, int units);

}  // namespace steplab::json
