#pragma once

#include <vector>

#include "core/isa/isa.hpp"

namespace steplab::mlj {

/// These are in the order of `Isa::registers`, not that of the register numbers in an instruction.
enum class Reg { rpc, r0, r5 = r0 + 5, rc, rsp };

/// `rsp` starts here. The stack grows down, and programs load just above it.
inline constexpr Word stackTop = 0x0200;

const Engine& engine();
std::vector<Isa> describe();

}  // namespace steplab::mlj
