#pragma once

#include <string>
#include <string_view>

namespace steplab::exercise {

/// Turns a student's text, such as a file's name, into one line of UTF-8 that is safe for a
/// terminal and for XML. Each unsafe byte is written as `\xNN`.
std::string printable(std::string_view text);

/// Quotes an argument so that a shell reads back exactly these bytes. The result is printable.
std::string shellWord(std::string_view text);

}  // namespace steplab::exercise
