#pragma once

// The benchmarks that make a long history in their own process share these.

#include <malloc.h>

#include <chrono>

#include "tests/support/driver.hpp"

namespace steplab::test {

double secondsFor(const auto& action) {
    const auto start = std::chrono::steady_clock::now();
    action();
    return std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
}

/// What the allocator has handed out, so its own overhead counts too.
inline double heapMegabytes() {
    const auto heap = mallinfo2();
    return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

/// As `continue` does, so that the snapshots are those which a user would have.
inline void runFor(Debugged& m, std::uint64_t steps) {
    m.debugger.resume(m.driver, {Goal::Kind::run});
    while (m->step() + Debugger::sliceBudget < steps) m.debugger.runSlice();
    m->go(Goal::seek(Step{steps}));
    if (m->step() != steps) throw std::runtime_error{"the workload ended early"};
}

inline Machine benchmarkMachine(const std::string& name) {
    const std::string path = "tests/bench/programs/" + name;
    return orThrow(
        Machine::load(assemble(path, fileBytes(path)).program, {.presets = {{"rounds", 100}}}));
}

inline const char* verdict(bool isMet) {
    return isMet ? "met" : "missed";
}

}  // namespace steplab::test
