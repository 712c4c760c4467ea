#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

/// A caller is a call of one subroutine and a halt, in cells that the program does not use. It is
/// made of presets, so a machine that begins with one is stored and replayed like any other.
struct SubroutineCaller {
    Address site;  ///< The call is here.
    Address returnAddress;
    std::vector<Assignment> presets;  ///< They must follow any others.
    bool isLikeOwnCall{};  ///< The program calls the subroutine with the same instruction.
};

/// Refuses an ISA in which no instruction has `Flow::call`.
Result<> checkHasCalls(const Isa& isa);

/// Reads a label or an address, which is what a call in the source would name.
Result<Address> parseCallTarget(const Program& program, std::string_view text);

/// The caller keeps clear of the places in `taken`, and does not depend on their order.
Result<SubroutineCaller> makeCaller(const Program& program, Address target,
                                    std::span<const Place> taken);

}  // namespace steplab
