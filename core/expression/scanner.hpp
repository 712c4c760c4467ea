#pragma once

#include <cstdint>
#include <string_view>

#include "core/result.hpp"

namespace steplab {

/// One word of an expression, as it was typed.
struct Lexeme {
    enum class Kind : std::uint8_t {
        end,
        number,
        character,     ///< `'a'`
        name,          ///< It names a label, or else a register.
        quotedLabel,   ///< It is in backticks.
        registerName,  ///< It begins with `$`.
        symbol,        ///< An operator, a bracket, or any other character.
    };

    Kind kind{};
    std::string_view text;
};

/// Takes the first lexeme off `text`.
Lexeme scan(std::string_view& text);

bool isNameByte(char c);

/// Returns the character code of a lexeme such as `'a'` or `'\n'`.
Result<std::int64_t> characterCode(std::string_view literal);

}  // namespace steplab
