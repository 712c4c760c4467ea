#pragma once

// This folder gives the command line what clients/cli/system.hpp promises, by asking Node, which
// knows the paths and processes of its own system. ../node/command-thread.ts answers.

#include <string_view>

#include "protocols/json/json.hpp"

namespace steplab::wasm {

/// The error is only the cause, such as "No such file or directory".
Result<json::Value> askNode(std::string_view name, std::vector<json::Value> arguments);

/// This is for a request that cannot fail.
template <class T>
T getFromNode(std::string_view name, std::vector<json::Value> arguments) {
    return askNode(name, std::move(arguments)).value().get<T>();
}

}  // namespace steplab::wasm
