#pragma once

#include <string>
#include <string_view>

namespace steplab::console {

/// A console sends whole lines, and a keyboard takes single keys. One character is that key alone,
/// which a game wants. A longer line is followed by Enter, which a program that reads a line wants.
/// Text in double quotes is exactly its keys, and may have escapes such as `\n`.
std::string keysOfLine(std::string_view line);

inline constexpr std::string_view keyPrompt =
    "The program is waiting for a key. Type one character for that key alone, a longer line to "
    "follow it with Enter, or \\n for Enter.";

}  // namespace steplab::console
