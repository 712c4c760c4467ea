// Questions about a run of 10^8 steps: the counts, the first answer to a why, and their memory.

#include <fmt/format.h>

#include <algorithm>

#include "core/isa/values.hpp"
#include "core/query/visits.hpp"
#include "core/query/why.hpp"
#include "tests/bench/long_run.hpp"

namespace steplab::test {
namespace {

/// Each time is the median of this many rounds, and each round makes the run anew.
constexpr std::size_t rounds = 5;

/// Runs on to an instruction that writes a value, and gives that value's place.
Place stopAfterResult(Debugged& m) {
    for (;; m->go(Goal::Kind::step)) {
        const Isa& isa = m->machine().isa();
        const std::optional<ExecutedInstruction> last = m->machine().lastInstruction();
        for (const Access& access : last->effects.accesses) {
            const bool isValue =
                !isFetchRegister(isa, access.place) && !holdsFlags(isa, access.place);
            if (access.isWrite && isValue && access.before != access.after) return access.place;
        }
    }
}

/// Returns the time to the answer, and raises `memory` to the most that the search has held.
double timeQuestion(Debugged& m, const std::shared_ptr<Query>& query, double& memory) {
    const double heapBefore = heapMegabytes();
    double seconds = secondsFor([&] { m.debugger.ask(m.driver, query); });
    while (m.debugger.hasWork()) {
        seconds += secondsFor([&] { m->work(16); });
        memory = std::max(memory, heapMegabytes() - heapBefore);
    }
    return seconds;
}

std::uint64_t linksOf(const Chain& chain) {
    std::uint64_t links = 0;
    for (const Chain::Row& row : chain.rows) links += row.isInstruction() ? row.count : 0;
    return links;
}

/// A first answer counts only if it has ten links, or all that there are.
bool hasFirstLinks(Debugged& m, Place place, const Chain& first) {
    if (linksOf(first) >= 10 || !first.cutAt) return true;
    return linksOf(first) == linksOf(m->ask<WhySearch>({place, {}, true}));
}

double median(std::vector<double> times) {
    std::ranges::sort(times);
    return times[times.size() / 2];
}

void measureWholeChain(const std::string& name, std::uint64_t length) {
    Debugged m{benchmarkMachine(name)};
    const double run = secondsFor([&] { runFor(m, length); });
    double memory = 0;
    const double all =
        timeQuestion(m, makeQuery<WhySearch>({stopAfterResult(m), {}, true}), memory);
    fmt::print("| a whole chain, {} | {:.1f} s | {:.0f} ms | {:.0f}× | | |\n", name, all, run * 1e3,
               all / run);
    fmt::print("| memory for it | {:.2f} MB | | | ≤ 50 MB | {} |\n", memory, verdict(memory <= 50));
}

void measure(const std::string& name, std::uint64_t length) {
    std::vector<double> runs;
    std::vector<double> counts;
    std::vector<double> whys;
    double memory = 0;
    bool hasLinks = false;
    for (std::size_t round = 0; round < rounds; ++round) {
        Debugged m{benchmarkMachine(name)};
        runs.push_back(secondsFor([&] { runFor(m, length); }));
        const Place place = stopAfterResult(m);
        counts.push_back(timeQuestion(m, makeQuery<ProfileSearch>({}), memory));
        const auto why = makeQuery<WhySearch>({place});
        whys.push_back(timeQuestion(m, why, memory));
        if (round == 0) hasLinks = hasFirstLinks(m, place, why->answer());
    }
    const double run = median(runs);
    const auto row = [&](const char* what, double time, double goal, bool isComplete) {
        fmt::print("| {}, {} | {:.1f} ms | {:.0f} ms | {:.3f}× | ≤ {}× | {} |\n", what, name,
                   time * 1e3, run * 1e3, time / run, goal,
                   verdict(isComplete && time <= goal * run));
    };
    row("counts", median(counts), 3, true);
    row("the first links", median(whys), 0.1, hasLinks);
    fmt::print("| memory for a question, {} | {:.2f} MB | | | ≤ 50 MB | {} |\n", name, memory,
               verdict(memory <= 50));
}

}  // namespace
}  // namespace steplab::test

int main(int argc, char** argv) {
    const bool isQuick = argc > 1 && std::string_view{argv[1]} == "--quick";
    const std::uint64_t length = isQuick ? 5'000'000 : 100'000'000;
    for (const std::string kind : {"arithmetic", "calls", "sort"}) {
        for (const char* extension : {".asm", ".mas", ".mlj", ".toy", ".vole"}) {
            steplab::test::measure(kind + extension, length);
        }
    }
    steplab::test::measureWholeChain("arithmetic.mas", length);
}
