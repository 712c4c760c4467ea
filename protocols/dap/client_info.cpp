#include "protocols/dap/client_info.hpp"

#include <algorithm>
#include <limits>

namespace steplab::dap {
namespace {

/// Other users see this name, so it is short and holds nothing that a terminal would obey.
std::string printableName(std::string name) {
    constexpr std::size_t maxBytes = 32;
    std::erase_if(name, [](char c) { return c < ' ' || c > '~'; });
    name.resize(std::min(name.size(), maxBytes));
    return name;
}

}  // namespace

ClientInfo ClientInfo::read(const json::Field& arguments) {
    const std::string id = arguments["clientID"].stringOr("");
    const int firstColumn = arguments["columnsStartAt1"].booleanOr(true) ? 1 : 0;
    return {
        .name = printableName(arguments["clientName"].stringOr("")),
        .firstLine = arguments["linesStartAt1"].booleanOr(true) ? 1 : 0,
        .firstColumn = firstColumn,
        // nvim-dap counts a completion's start from 0, though it says that its columns start at 1.
        .firstCompletionColumn = id == "neovim" ? 0 : firstColumn,
        .wantsUris = arguments["pathFormat"].stringOr("path") == "uri",
        .needsStopForInput = id == "hx",
        .needsStopsTwice = id == "hx",
        .supportsTypes = arguments["supportsVariableType"].booleanOr(false),
        .supportsProgress = arguments["supportsProgressReporting"].booleanOr(false),
        .supportsInvalidated = arguments["supportsInvalidatedEvent"].booleanOr(false),
        .supportsMemoryEvents = arguments["supportsMemoryEvent"].booleanOr(false),
        .supportsCustomEvents = arguments["steplabEvents"].booleanOr(false),
        .wantsOutput = arguments["steplabOutput"].booleanOr(true),
    };
}

int ClientInfo::readLine(const json::Field& line) const {
    return static_cast<int>(line.integer(0, std::numeric_limits<int>::max() - 1)) + 1 - firstLine;
}

}  // namespace steplab::dap
