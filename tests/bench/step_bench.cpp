// One step of the debugger in mlj's 65,536 cells, beside one in MARIE's 4,096.

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

constexpr double goal = 1.5;

double secondsPerStep(Debugged& m, bool hasHazards) {
    constexpr int steps = 2000;
    for (const auto& each : allHazards) {
        m->stopRules.hazards.set(each.hazard, hasHazards || each.isDefault);
    }
    m->go(Goal::Kind::stepOver);
    const auto start = std::chrono::steady_clock::now();
    for (int step = 0; step < steps; ++step) {
        if (m->go(Goal::Kind::stepOver).reason != Stop::Reason::step) {
            throw std::runtime_error{"a step was cut short"};
        }
    }
    return std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count() / steps;
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void measure(bool hasHazards, int rounds) {
    Debugged large{"mlj",
                   "loop: ldr r0, n\nadd r0, 1\nrem r0, 31\nstr r0, n\njmp loop\nn: .word 0"};
    Debugged small{"marie",
                   "loop, Load n\nAdd one\nSubt one\nStore n\nJump loop\nn, DEC 0\none, DEC 1"};
    std::vector<double> mlj;
    std::vector<double> marie;
    std::vector<double> ratios;
    for (int round = 0; round < rounds; ++round) {
        mlj.push_back(secondsPerStep(large, hasHazards));
        marie.push_back(secondsPerStep(small, false));
        ratios.push_back(mlj.back() / marie.back());
    }
    const double ratio = median(ratios);
    fmt::print("| mlj step, {} hazards | {:.2f} µs | MARIE {:.2f} µs | {:.2f}× | ≤ {}× | {} |\n",
               hasHazards ? "all" : "default", median(mlj) * 1e6, median(marie) * 1e6, ratio, goal,
               ratio <= goal ? "met" : "missed");
}

}  // namespace
}  // namespace steplab::test

int main(int argc, char** argv) {
    const bool isQuick = argc > 1 && std::string_view{argv[1]} == "--quick";
    for (const bool hasHazards : {false, true})
        steplab::test::measure(hasHazards, isQuick ? 1 : 25);
}
