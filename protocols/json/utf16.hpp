#pragma once

#include <string_view>

namespace steplab::json {

// DAP and LSP count columns in UTF-16 units. All text here is valid UTF-8.

int utf16Length(std::string_view text);

/// Counts the UTF-16 units in the first `characters` characters.
int utf16Column(std::string_view text, int characters);

/// Returns the longest prefix that has at most `units` units.
std::string_view utf16Prefix(std::string_view text, int units);

}  // namespace steplab::json
