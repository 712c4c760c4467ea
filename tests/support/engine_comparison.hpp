#pragma once

#include <algorithm>
#include <string>

#include "core/engine/engine.hpp"

namespace steplab::test {

inline bool operator==(const Access& one, const Access& other) {
    return one.place == other.place && one.isWrite == other.isWrite && one.wasSet == other.wasSet &&
           one.before == other.before && one.after == other.after;
}

/// An engine with a state of its own, and what its last call gave.
struct EngineRun {
    const Engine& engine;
    State state;
    Traps traps{state.memory.size()};
    RunBuffers buffers;
    Outcome outcome{};

    void trace(std::span<const Cell> input) {
        buffers.input = input;
        outcome = engine.trace(state, buffers);
    }

    /// It goes on where an engine has returned for a reason of its own, such as the surcharge.
    void run(std::uint64_t budget, std::span<const Cell> input) {
        buffers.input = input;
        const Step end = state.step() + budget;
        std::vector<Cell> output;
        do {
            outcome = engine.run(state, traps, end - state.step(), buffers);
            output.insert(output.end(), buffers.output.begin(), buffers.output.end());
        } while (outcome == Outcome::proceed && state.step() < end && buffers.effects.isEmpty() &&
                 !traps.has(state.pc(), Traps::anyExecute));
        buffers.output = std::move(output);
    }
};

/// Names the first thing but memory in which two runs differ, or nothing.
inline std::string_view differenceOf(const EngineRun& one, const EngineRun& other) {
    const Effects& effects = one.buffers.effects;
    const auto same = [](const Access& a, const Access& b) { return a == b; };
    if (one.outcome != other.outcome) return "the outcome";
    if (one.state.processor != other.state.processor) return "the registers or the counts";
    if (one.state.stack != other.state.stack) return "the calls";
    if (one.buffers.output != other.buffers.output) return "the output";
    if (one.buffers.input.size() != other.buffers.input.size()) return "the input";
    if (!std::ranges::equal(effects.accesses, other.buffers.effects.accesses, same)) {
        return "the accesses";
    }
    if (effects.overflowed != other.buffers.effects.overflowed) return "the overflow";
    if (effects.exception != other.buffers.effects.exception) return "the exception";
    if (one.outcome == Outcome::fault && (one.buffers.fault.why != other.buffers.fault.why ||
                                          one.buffers.fault.kind != other.buffers.fault.kind)) {
        return "the fault";
    }
    return {};
}

inline bool haveSameMemory(const State& one, const State& other) {
    for (Address at; one.memory.contains(at); at = at + 1) {
        if (one.memory[at] != other.memory[at] || one.memory.isSet(at) != other.memory.isSet(at)) {
            return false;
        }
    }
    return true;
}

/// Runs a described engine by its routines, and holds it to its own trees at every step.
inline std::string_view compareWithTrees(EngineRun& fast, EngineRun& trees, std::uint64_t budget,
                                         std::span<const Cell> input) {
    fast.run(budget, input);
    const bool isStuck = fast.outcome == Outcome::fault || fast.outcome == Outcome::input;
    std::vector<Cell> output;
    trees.buffers.input = input;
    trees.outcome = trees.state.processor.halted ? Outcome::halt : Outcome::proceed;
    while (trees.outcome == Outcome::proceed &&
           trees.state.step() < fast.state.step() + (isStuck ? 1 : 0)) {
        trees.trace(trees.buffers.input);
        output.insert(output.end(), trees.buffers.output.begin(), trees.buffers.output.end());
    }
    trees.buffers.output = output;
    trees.buffers.effects = {.exception = trees.buffers.effects.exception};
    return differenceOf(fast, trees);
}

}  // namespace steplab::test
