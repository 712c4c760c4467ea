#include "core/debug/loop_proof.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/engine/engine.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Each visit to the starting pc leaves the engine, so a long search soon stops looking at them.
constexpr std::uint64_t mostVisits = 1U << 18U;

/// Gives `lines 4 to 9`, or the addresses where the loop is not in the source.
std::string loopExtent(const Program& program, const std::vector<Address>& instructions) {
    std::vector<int> lines;
    for (const Address address : instructions) {
        if (const LineSpan* span = program.lineAt(address)) lines.push_back(span->line);
    }
    if (!lines.empty() && lines.size() == instructions.size()) {
        const auto [first, last] = std::ranges::minmax(lines);
        return first == last ? fmt::format("line {}", first)
                             : fmt::format("lines {} to {}", first, last);
    }
    const std::string first = formatAddress(*program.isa, instructions.front());
    if (instructions.size() == 1) return "address " + first;
    return fmt::format("addresses {} to {}", first,
                       formatAddress(*program.isa, instructions.back()));
}

}  // namespace

bool hasRecurred(const State& state, const Snapshot& earlier) {
    return state.processor.registers == earlier.processor.registers &&
           state.memory.holdsSameCells(earlier.pages);
}

LoopProof measureLoop(const Isa& isa, const State& state, std::uint64_t budget) {
    State copy = state;
    const Snapshot start = copy.capture();
    // The engine returns at the first visit to each address, and at every visit to this one.
    Traps traps{isa.cellCount};
    for (Address address; address.value < isa.cellCount; address = address + 1) {
        traps.stopBefore(address, copy.memory);
    }
    traps.stopBefore(copy.pc(), copy.memory, Traps::onProbe);

    LoopProof proof;
    RunBuffers buffers;
    for (std::uint64_t steps = 0, visits = 0; steps < budget && proof.period == 0;) {
        if (traps.has(copy.pc(), Traps::onExecute)) proof.instructions.push_back(copy.pc());
        traps.clear(copy.pc(), Traps::onExecute);
        if (copy.pc() == state.pc() && ++visits > mostVisits) {
            traps.clear(copy.pc(), Traps::onProbe);
        }
        const std::uint64_t stride =
            std::min(budget - steps, counterPeriod - steps % counterPeriod);
        if (isa.engine->run(copy, traps, stride, buffers) != Outcome::proceed) break;
        steps = copy.step() - state.step();
        if (hasRecurred(copy, start)) proof.period = steps;
    }
    std::ranges::sort(proof.instructions);
    return proof;
}

std::string describeLoop(const Program& program, const LoopProof& proof) {
    return fmt::format(
        "The program is in an endless loop at {}: every {} the registers and memory are exactly "
        "as they were, so it can never end.",
        loopExtent(program, proof.instructions),
        proof.period == 1 ? "step" : fmt::format("{} steps", proof.period));
}

}  // namespace steplab
