#include "protocols/dap/peer.hpp"

#include <algorithm>
#include <limits>

namespace steplab::dap {
namespace {

/// Other users see this name, so it is short and holds nothing that a terminal would obey.
std::string presentableName(std::string name) {
    constexpr std::size_t maxBytes = 32;
    std::erase_if(name, [](char c) { return c < ' ' || c > '~'; });
    name.resize(std::min(name.size(), maxBytes));
    return name;
}

}  // namespace

Peer Peer::read(const json::Field& arguments) {
    const std::string client = arguments["clientID"].stringOr("");
    const int firstColumn = arguments["columnsStartAt1"].booleanOr(true) ? 1 : 0;
    return {
        .name = presentableName(arguments["clientName"].stringOr("")),
        .firstLine = arguments["linesStartAt1"].booleanOr(true) ? 1 : 0,
        .firstColumn = firstColumn,
        // nvim-dap counts a completion's start from 0, though it says that its columns start at 1.
        .firstCompletionColumn = client == "neovim" ? 0 : firstColumn,
        .wantsUris = arguments["pathFormat"].stringOr("path") == "uri",
        .needsStopForInput = client == "hx",
        .takesTypes = arguments["supportsVariableType"].booleanOr(false),
        .takesProgress = arguments["supportsProgressReporting"].booleanOr(false),
        .takesInvalidated = arguments["supportsInvalidatedEvent"].booleanOr(false),
        .takesMemoryEvents = arguments["supportsMemoryEvent"].booleanOr(false),
        .takesCustomEvents = arguments["steplabEvents"].booleanOr(false),
        .takesOutput = arguments["steplabOutput"].booleanOr(true),
    };
}

int Peer::readLine(const json::Field& line) const {
    return static_cast<int>(line.integer(0, std::numeric_limits<int>::max() - 1)) + 1 - firstLine;
}

}  // namespace steplab::dap
