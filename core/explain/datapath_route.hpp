#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"

namespace steplab {

/// The parts of a datapath that one transfer lights.
struct DatapathRoute {
    std::vector<std::string_view> from;  ///< Units that it reads or passes through.
    std::vector<std::string_view> to;
    std::vector<std::size_t> wires;  ///< Indices into `Datapath::wires`.
};

/// `transfer` is the table's own text, without operands filled in: a label may be named as a unit
/// is. One that did not happen lights only what its condition reads.
DatapathRoute routeOf(const Datapath& datapath, std::string_view transfer, bool happened);

}  // namespace steplab
