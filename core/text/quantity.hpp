#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace steplab {

/// Gives `1 cell` or `2 cells`.
inline std::string quantity(std::uint64_t count, std::string_view noun) {
    return std::to_string(count) + ' ' + std::string{noun} + (count == 1 ? "" : "s");
}

}  // namespace steplab
