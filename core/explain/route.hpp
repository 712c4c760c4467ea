#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/isa/opcode_table.hpp"

namespace steplab {

/// A route is the part of a datapath that lights up for one transfer.
struct DatapathRoute {
    std::vector<std::string_view> from;  ///< The transfer reads these or passes through them.
    std::vector<std::string_view> to;
    std::vector<std::size_t> wires;  ///< These index `Datapath::wires`.
};

/// The ISA must have a datapath. A transfer that did not happen lights only what its condition
/// reads.
DatapathRoute routeOf(const Isa& isa, const DecodedInstruction& decoded, const Transfer& transfer,
                      bool happened);

}  // namespace steplab
