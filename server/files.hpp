#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab {

/// This is far above any program, exercise or roster, and small enough to read at once.
inline constexpr std::size_t maxFileBytes = std::size_t{16} << 20U;

inline Error fileTooLarge(const std::string& path, std::size_t maxBytes) {
    return {path + " is larger than the limit of " + std::to_string(maxBytes) + " bytes"};
}

/// The errors name the path and the cause.
Result<std::string> readWholeFile(const std::string& path, std::size_t maxBytes = maxFileBytes);
Result<> writeWholeFile(const std::string& path, std::string_view bytes);

/// Follows symbolic links. A path that leads nowhere is given back as it is.
std::string canonicalPath(const std::string& path);

}  // namespace steplab
