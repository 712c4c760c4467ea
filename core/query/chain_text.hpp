#pragma once

#include "core/query/chain_builder.hpp"

namespace steplab {

/// Puts the links that have been found into a beginner's words. `claim` says what is to be
/// explained, such as `product is 42`.
Chain tellChain(const Machine& machine, const ChainBuilder& builder, const std::string& claim);

/// Gives `42`, or the names of the flags that are set.
std::string describeValue(const Isa& isa, Place place, std::int64_t number);
/// Gives a value of input or output as the console shows it: `42`, or `'a'`.
std::string describeConsoleValue(const Machine& machine, std::int64_t number);

}  // namespace steplab
