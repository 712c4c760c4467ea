#include "clients/cli/running/input.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <iostream>

#include "clients/cli/system.hpp"
#include "core/isa/console.hpp"
#include "core/text/encoding.hpp"

namespace steplab::cli {

Result<bool> Lines::supply() {
    while (unread_.empty()) {
        std::string line;
        if (!std::getline(std::cin, line)) return false;
        ++linesRead_;
        if (!std::cin.eof()) line += '\n';
        auto values = parseInput(machine_.isa(), machine_.setup().io, line);
        if (!values) {
            return fail(
                fmt::format("bad input on line {}: {}", linesRead_, values.error().message));
        }
        unread_ = std::move(*values);
    }
    // A line can hold more than a journal takes at once.
    const std::size_t count = std::min(unread_.size(), Journal::capacity);
    const auto supplied = machine_.supplyInAdvance(std::span{unread_}.first(count));
    unread_.erase(unread_.begin(), unread_.begin() + static_cast<std::ptrdiff_t>(count));
    return supplied.map([] { return true; });
}

Keys::~Keys() {
    releaseKeyboard();
}

bool Keys::suit(const Machine& machine) {
    return machine.isa().hasKeyboard && machine.setup().io == IoMode::character &&
           isatty(STDIN_FILENO) != 0;
}

void Keys::prepareForOutput(RunStatus status) const {
    const bool mayPrompt =
        status == RunStatus::running && loop_.hasPolled() && !loop_.buffers.output.empty();
    if (mayPrompt || status == RunStatus::wantsInput) takeKeyboard();
}

Result<> Keys::supplyIfTyped() {
    // A program that reads no keys leaves them to the shell, or to a pager.
    if (!loop_.hasPolled()) return {};
    // Further keys wait in the terminal until the program has taken the last ones.
    if (!machine_.pendingInput().empty() || Clock::now() < nextLook_) return {};
    nextLook_ = Clock::now() + betweenLooks;
    takeKeyboard();
    return give(readKeys(false), 0);
}

Result<bool> Keys::supplyWhenTyped() {
    const std::string keys = readKeys(true);
    const auto ticks = static_cast<std::uint64_t>(Clock::now().time_since_epoch().count());
    return give(keys, loop_.hesitation(ticks)).map([&] { return !keys.empty(); });
}

Result<> Keys::give(const std::string& keys, std::uint64_t delay) {
    // A terminal with another encoding must not end a game.
    return parseInput(machine_.isa(), machine_.setup().io, repairUtf8(keys))
        .and_then([&](const std::vector<Cell>& values) { return machine_.supply(values, delay); });
}

}  // namespace steplab::cli
