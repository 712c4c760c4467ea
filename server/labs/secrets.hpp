#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace steplab {

/// Gives lower-case letters and digits from the system's random source. Each holds five bits.
std::string randomText(std::size_t length);

/// Makes the id of a lab, member or machine. It starts with a letter, so it is never a number.
std::string newId();
bool isId(std::string_view text);

/// Gives the text's SHA-256, in hexadecimal.
std::string digest(std::string_view text);

/// Takes the same time wherever the two differ.
bool isSameSecret(std::string_view given, std::string_view expected);

}  // namespace steplab
