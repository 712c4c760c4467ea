#pragma once

#include <chrono>
#include <vector>

#include "core/debug/machine.hpp"
#include "core/debug/run_loop.hpp"

namespace steplab::cli {

/// Gives a machine the lines of stdin, one each time that it asks, as if `--input` had held them.
class Lines {
public:
    explicit Lines(Machine& machine) : machine_{machine} {}

    /// Returns false at the end of stdin.
    Result<bool> supply();

private:
    Machine& machine_;
    std::vector<Cell> unread_;
    std::size_t linesRead_{};
};

/// Gives a machine each key as it is typed. The terminal is left alone until the machine has
/// looked for a key, so any other program takes nothing that was typed for the shell.
class Keys {
public:
    Keys(Machine& machine, const RunLoop& loop) : machine_{machine}, loop_{loop} {}
    ~Keys();
    Keys(const Keys&) = delete;
    Keys& operator=(const Keys&) = delete;

    /// Whether someone types at stdin, and the machine can take that a key at a time.
    static bool suit(const Machine& machine);

    /// Turns the echo off if the loop's latest output may be a prompt for the first key.
    void prepareForOutput(RunStatus status) const;
    /// Gives a running machine what has been typed by now. Most calls cost only a look at a clock.
    Result<> supplyIfTyped();
    /// Sleeps until a key comes. Returns false if the terminal has gone.
    Result<bool> supplyWhenTyped();

private:
    using Clock = std::chrono::steady_clock;
    /// No one notices this delay.
    static constexpr std::chrono::milliseconds betweenLooks{10};

    Result<> give(const std::string& keys, std::uint64_t delay);

    Machine& machine_;
    const RunLoop& loop_;
    Clock::time_point nextLook_ = Clock::now() + betweenLooks;
};

}  // namespace steplab::cli
