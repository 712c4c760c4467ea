#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab {

/// This is room for a long name in a script that takes three bytes a letter, and for a file's stem.
inline constexpr std::size_t maxNameBytes = 255;

/// Takes stray and invisible spaces out of the name of a lab, member or machine. It refuses one
/// that is empty or too long, or would disturb a terminal.
Result<std::string> cleanName(std::string_view typed);

/// Does the same for the name in a launch request, and words the error for that.
Result<std::string> cleanLaunchName(std::string_view typed);

/// Gives a text that is the same for two cleaned names that differ only in case.
std::string nameKey(std::string_view name);

}  // namespace steplab
