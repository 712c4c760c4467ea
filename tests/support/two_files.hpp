#pragma once

#include "tests/support/programs.hpp"

namespace steplab::test {

/// It reads keys for ever, and has a subroutine in another file count and print each.
inline constexpr const char* keyReader = R"(.ORIG x3000
again   GETC
        LD R1, target
        JSRR R1
        BR again
target  .FILL x4000
count   .FILL #5
.END
)";

inline constexpr const char* keyCounter = R"(.ORIG x4000
tally   LD R2, count
        ADD R2, R2, #1
        ST R2, count
        OUT
        RET
count   .FILL #0
.END
)";

inline Machine twoFileMachine(std::string input = "") {
    Assembly assembly = assemble("main.asm", keyReader, {.load = {{"lib.asm", keyCounter}}});
    if (const Diagnostic* error = assembly.firstError()) throw std::runtime_error{error->message};
    return orThrow(Machine::load(std::move(assembly.program), {.input = std::move(input)}));
}

}  // namespace steplab::test
