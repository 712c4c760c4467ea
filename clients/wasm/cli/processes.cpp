#include "clients/cli/system.hpp"
#include "clients/wasm/cli/node.hpp"

namespace steplab::cli {

Result<std::string> pluginCommand() {
    return wasm::getFromNode<std::string>("pluginCommand", {});
}

std::string stubCommand(const std::vector<std::string>& arguments) {
    return wasm::getFromNode<std::string>("stubCommand", {json::Value(arguments)});
}

Error replaceProcess(const std::string& program, const std::vector<std::string>& arguments) {
    return wasm::askNode("replaceProcess", {program, json::Value(arguments)}).error();
}

}  // namespace steplab::cli
