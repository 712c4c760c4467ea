#pragma once

// DAP, the language server and the HTTP API share this folder. An `Inbox` (framing.hpp) cuts a byte
// stream into messages, `parse` reads one within limits, and a `Field` checks its shape as a
// handler reads it.

#include <cstddef>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab::json {

using Value = nlohmann::json;

/// A language client's capabilities, the deepest real message, nest about ten deep.
inline constexpr std::size_t maxDepth = 64;

/// A value takes many times more memory than its text. The largest real message, a full set of
/// breakpoints, has a tenth of these.
inline constexpr std::size_t maxValues = 250'000;

/// Lone surrogates and bytes that are no UTF-8 become U+FFFD, so every string is valid UTF-8.
Result<Value> parse(std::string_view text);

/// The result is compact, and is valid UTF-8 whatever the strings hold.
std::string serialize(const Value& value);

/// Estimates the heap that a value holds, but stops counting once that is more than `enough`.
std::size_t footprint(const Value& value, std::size_t enough = SIZE_MAX);

/// Whether a value is serialised and destroyed within a millisecond.
bool isSmall(const Value& value);

}  // namespace steplab::json
