#pragma once

#include <vector>

#include "core/isa/isa.hpp"

namespace steplab::lmc {

/// These are in the order of `Isa::registers`.
enum class Reg { pc, acc, neg, ir };

const Engine& engine();
std::vector<Isa> describe();

}  // namespace steplab::lmc
