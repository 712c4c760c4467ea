#pragma once

// Any bytes or digits could be an image whose first word is its origin, and other ISAs have the
// extensions of such images. These functions look for what shows that one is meant.

#include <span>
#include <string>
#include <string_view>

#include "core/assembler/assembler.hpp"

namespace steplab::assembler {

/// Returns the ISA that an image's magic names, or a symbol file that is loaded with it, or null.
IsaPtr isaShownByImage(std::string_view path, std::string_view bytes,
                       std::span<const LoadedFile> load, const IsaLibrary& library);

/// If the program is an image that would make sense for such an ISA, this returns a space and a
/// sentence that says to try it. Otherwise it returns an empty string.
std::string suggestImageIsa(const Program& program);

/// Adds the same advice to the first error of a file that did not load.
void addIsaHint(Assembly& assembly, std::string_view bytes);

}  // namespace steplab::assembler
