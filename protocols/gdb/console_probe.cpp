#include "protocols/gdb/console_probe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocols/gdb/address_space.hpp"

namespace steplab::gdb {
namespace {

/// IDEs name the interpreter among their first few options.
constexpr std::size_t commandLineBytes = 4096;

std::string_view takeArgument(std::string_view& commandLine) {
    const std::string_view word = commandLine.substr(0, commandLine.find('\0'));
    commandLine.remove_prefix(std::min(word.size() + 1, commandLine.size()));
    return word;
}

/// gdb takes one dash or two, and any start of an option's name that no other option has.
bool isInterpreterOption(std::string_view option) {
    if (!option.starts_with('-')) return false;
    option.remove_prefix(option.starts_with("--") ? 2 : 1);
    return option == "i" || option == "ui" ||
           (option.starts_with("int") && std::string_view{"interpreter"}.starts_with(option));
}

}  // namespace

bool choosesConsole(std::string_view commandLine) {
    std::string_view interpreter = "console";
    while (!commandLine.empty()) {
        const std::string_view word = takeArgument(commandLine);
        const std::size_t equals = word.find('=');
        if (!isInterpreterOption(word.substr(0, equals))) continue;
        interpreter = equals == word.npos ? takeArgument(commandLine) : word.substr(equals + 1);
    }
    return interpreter == "console" || interpreter == "tui";
}

std::optional<std::string> ConsoleProbe::nextCall() const {
    switch (next_) {
        case Call::open: return fmt::format("Fopen,{:x}/{:x},0,0", inputBuffer.value, path.size());
        case Call::read:
            return fmt::format("Fread,{:x},{:x},{:x}", descriptor_, inputBuffer.value,
                               commandLineBytes);
        case Call::close: return fmt::format("Fclose,{:x}", descriptor_);
        case Call::none: break;
    }
    return std::nullopt;
}

void ConsoleProbe::finishCall(std::optional<std::uint64_t> result, std::string_view buffer) {
    if (next_ == Call::open) {
        descriptor_ = result.value_or(0);
        next_ = result ? Call::read : Call::none;
    } else if (next_ == Call::read) {
        hasConsole_ = choosesConsole(buffer.substr(0, result.value_or(0)));
        next_ = Call::close;
    } else {
        next_ = Call::none;
    }
}

}  // namespace steplab::gdb
