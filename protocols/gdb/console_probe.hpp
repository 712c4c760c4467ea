#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace steplab::gdb {

/// Finds out whether a user types at gdb's console, or an IDE drives gdb through its machine
/// interface. No packet differs between the two, and a read of the console would swallow an IDE's
/// commands. So File-I/O calls read gdb's own command line, and only its interpreter is noted.
class ConsoleProbe {
public:
    /// gdb reads this from the call's buffer, with its terminating zero.
    static constexpr std::string_view path{"/proc/self/cmdline", sizeof "/proc/self/cmdline"};

    /// Returns the packet of the next File-I/O call, or nothing once the answer is known.
    std::optional<std::string> nextCall() const;
    /// Takes a call's result, which is empty for a failure, and what it wrote into the buffer.
    void finishCall(std::optional<std::uint64_t> result, std::string_view buffer);

    /// A gdb whose system has no such file is taken to have a console.
    bool hasConsole() const { return hasConsole_; }

private:
    enum class Call : std::uint8_t { open, read, close, none };

    Call next_{};
    std::uint64_t descriptor_{};
    bool hasConsole_ = true;
};

/// Whether a command line, with a zero after each word, leaves gdb at its ordinary prompt.
bool choosesConsole(std::string_view commandLine);

}  // namespace steplab::gdb
