#include "clients/wasm/cli/node.hpp"

#include <utility>

#include "clients/wasm/javascript.hpp"

namespace steplab::wasm {

/// Node leaves its answer in the shared buffer.
STEPLAB_IMPORT("ask") void sendRequest(const char* text, std::size_t size);

Result<json::Value> askNode(std::string_view name, std::vector<json::Value> arguments) {
    const std::string request =
        json::serialize({{"name", name}, {"arguments", std::move(arguments)}});
    sendRequest(request.data(), request.size());
    json::Value answer = json::Value::parse(std::exchange(sharedBuffer(), {}));
    if (answer.contains("error")) return fail(answer["error"].get<std::string>());
    return std::move(answer["result"]);
}

}  // namespace steplab::wasm
