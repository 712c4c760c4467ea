#include "clients/cli/system.hpp"
#include "clients/wasm/cli/node.hpp"
#include "core/text/terminal_filter.hpp"

namespace steplab::cli {

void takeKeyboard() {
    static_cast<void>(wasm::askNode("takeKeyboard", {}));
}

void releaseKeyboard() {
    static_cast<void>(wasm::askNode("releaseKeyboard", {}));
}

std::string readKeys(bool waits) {
    return wasm::getFromNode<std::string>("readKeys", {json::Value(waits)});
}

void resetScreenAtSignal() {
    static_cast<void>(wasm::askNode("resetScreenAtSignal", {std::string{TerminalFilter::reset}}));
}

}  // namespace steplab::cli
