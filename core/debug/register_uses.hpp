#pragma once

#include <cstdint>

#include "core/isa/opcode_table.hpp"

namespace steplab {

/// What an instruction's own transfers do with registers. Bit n of each mask is register n.
struct RegisterUses {
    /// It computes with these operands. Storing one as it is does not count, since a subroutine
    /// saves registers whatever they hold, and nor does clearing one with `& 0`.
    std::uint32_t computed{};
    std::uint32_t addressing{};  ///< These operands select a cell.
    std::uint32_t written{};
    bool loads{};
    bool stores{};
};

RegisterUses registerUses(const Isa& isa, const DecodedInstruction& decoded, Address address);

constexpr std::uint32_t maskOf(Place reg) {
    return 1U << reg.index;
}

}  // namespace steplab
