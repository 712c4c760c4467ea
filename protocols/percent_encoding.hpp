#pragma once

#include <string>
#include <string_view>

namespace steplab {

/// Escapes everything but letters, digits, `-._~` and the characters in `alsoKept`.
std::string percentEncode(std::string_view text, std::string_view alsoKept = {});

/// A `%` without two hex digits stays as it is.
std::string percentDecode(std::string_view text);

/// Escapes what people and browsers leave raw in a query and Boost.URL refuses, such as a space, a
/// `|` or a `%` without two hex digits. The text decodes to the same as before.
std::string escapeRawCharacters(std::string_view text);

}  // namespace steplab
