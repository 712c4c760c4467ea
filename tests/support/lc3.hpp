#pragma once

#include <string>

#include "tests/support/driver.hpp"

namespace steplab::test {

/// Puts lines into a block, so that the first of them is line 2.
inline std::string lc3Block(std::string_view lines, const std::string& origin = "x3000") {
    return ".ORIG " + origin + "\n" + std::string{lines} + "\n.END\n";
}

/// Does the same for a program that uses the devices itself. Its first line is line 3.
inline std::string lc3Driver(std::string_view lines) {
    return "; ignore-privilege: yes\n" +
           lc3Block(std::string{lines} +
                    "\nkbsr .FILL xFE00\nkbdr .FILL xFE02\nenable .FILL x4000");
}

inline constexpr std::string_view haltingBanner = "\n\n--- Halting the LC-3 ---\n\n";

}  // namespace steplab::test
