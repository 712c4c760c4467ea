// Time travel after 10^9 steps: stepping back, the slowest jump, and the memory of the history.

#include <fmt/format.h>

#include <algorithm>

#include "tests/bench/long_run.hpp"

namespace steplab::test {
namespace {

double medianStepBack(Debugged& m) {
    std::vector<double> times(1000);
    for (double& time : times) time = secondsFor([&] { m->go(Goal::Kind::stepBack); });
    std::ranges::sort(times);
    return times[times.size() / 2];
}

/// The worst target lies just before a snapshot, at the far end of the longest gap.
Step slowestTarget(const Timeline& timeline) {
    const auto snapshots = timeline.snapshots();
    Step target;
    std::uint64_t longest = 0;
    for (std::size_t n = 1; n < snapshots.size(); ++n) {
        const std::uint64_t gap = snapshots[n].processor.step - snapshots[n - 1].processor.step;
        if (gap <= longest) continue;
        longest = gap;
        target = snapshots[n].processor.step - 1;
    }
    return target;
}

void measure(const std::string& name, std::uint64_t length, double memoryGoal) {
    Debugged shortRun{benchmarkMachine(name)};
    runFor(shortRun, 1000);
    const double near = medianStepBack(shortRun);

    Debugged m{benchmarkMachine(name)};
    const double heapBefore = heapMegabytes();
    const double whole = secondsFor([&] { runFor(m, length); });
    const double far = medianStepBack(m);
    double memory = heapMegabytes() - heapBefore;
    double slowest = 0;
    for (int jump = 0; jump < 10; ++jump) {
        const Goal goal = Goal::seek(slowestTarget(m->machine().timeline()));
        slowest = std::max(slowest, secondsFor([&] { m->go(goal); }));
        memory = std::max(memory, heapMegabytes() - heapBefore);
    }

    fmt::print("| step back, {} | {:.1f} µs | {:.1f} µs | {:.2f}× | ≤ 2×, < 1 ms | {} |\n", name,
               far * 1e6, near * 1e6, far / near, verdict(far <= 2 * near && far < 1e-3));
    fmt::print("| slowest jump, {} | {:.0f} ms | {:.0f} ms | {:.3f}× | ≤ 0.1× | {} |\n", name,
               slowest * 1e3, whole * 1e3, slowest / whole, verdict(slowest <= whole / 10));
    fmt::print("| memory for history, {} | {:.2f} MB | | | ≤ {} MB | {} |\n", name, memory,
               memoryGoal, verdict(memory <= memoryGoal));
}

}  // namespace
}  // namespace steplab::test

int main(int argc, char** argv) {
    const bool isQuick = argc > 1 && std::string_view{argv[1]} == "--quick";
    const std::uint64_t length = isQuick ? 20'000'000 : 1'000'000'000;
    for (const char* name : {"sort.mas", "sort.vole", "sort.toy"}) {
        steplab::test::measure(name, length, 1);
    }
    steplab::test::measure("sort.mlj", length, 8);
}
