#include "core/debug/run_loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/assembler/code_map.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/machine.hpp"
#include "core/engine/engine.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Each visit to the starting pc leaves the engine, so a long search soon stops looking at them.
constexpr std::uint64_t mostVisits = 1U << 18U;

constexpr std::uint64_t firstWindow = 64;

/// A loop around a 16-bit counter comes back after a whole multiple of this many steps.
constexpr std::uint64_t counterPeriod = 65'536;

/// This many visits are enough for any loop that an 8-bit counter ends.
constexpr std::uint64_t fewestVisits = 256;
/// A visit costs about as much as 50 instructions, so this keeps probing near 1% of the time.
constexpr std::uint64_t stepsPerVisit = 4096;

/// Finding the lines and the exact period of a proven loop takes at most this many steps.
constexpr std::uint64_t measuringBudget = 262'144;

// At its step limit a run is searched for as many steps again, within these bounds. The first finds
// a small loop under the tightest limit. The second is low because the search is not sliced.
constexpr std::uint64_t shortestFinalSearch = 4096;
constexpr std::uint64_t longestFinalSearch = 1U << 23U;

std::uint64_t stepAfter(Step start, std::uint64_t steps) {
    return start.value + std::min(steps, RunLoop::never - start.value);
}

/// The counts of steps and output do not matter, nor does the call stack, which no guest can read.
bool hasRecurred(const State& state, const Snapshot& earlier) {
    return state.processor.registers == earlier.processor.registers &&
           state.memory.holdsSameCells(earlier.pages);
}

/// Gives the divisors of `number` up to `most`, in order.
std::vector<std::uint64_t> divisorsOf(std::uint64_t number, std::uint64_t most) {
    std::vector<std::uint64_t> divisors;
    for (std::uint64_t low = 1; low <= most && low * low <= number; ++low) {
        if (number % low != 0) continue;
        divisors.push_back(low);
        if (number / low <= most) divisors.push_back(number / low);
    }
    std::ranges::sort(divisors);
    return divisors;
}

/// Runs a copy of `state` until it comes back, for at most `budget` instructions. The period is 0
/// if it does not, and the instructions are then those seen so far.
///
/// The period divides any distance at which the state is known to recur. Given one, only its
/// divisors are tried, which is far quicker than leaving the engine in every round of the loop.
LoopProof measureLoop(const Isa& isa, const State& state, std::uint64_t budget,
                      std::optional<std::uint64_t> recurrence = std::nullopt) {
    State copy = state;
    const Snapshot start = copy.capture();
    // The engine returns at the first visit to each address, and wherever the period may end.
    Traps traps{isa.cellCount};
    for (Address address; address.value < isa.cellCount; address = address + 1) {
        traps.stopBefore(address, copy.memory);
    }
    if (!recurrence) traps.stopBefore(copy.pc(), copy.memory, Traps::onProbe);
    const std::vector<std::uint64_t> divisors = divisorsOf(recurrence.value_or(0), budget);

    LoopProof proof;
    RunBuffers buffers;
    for (std::uint64_t steps = 0, visits = 0, surcharge = 0;
         steps < budget && surcharge < surchargeLimit(budget) && proof.period == 0;
         surcharge += buffers.surcharge) {
        if (traps.has(copy.pc(), Traps::onExecute)) proof.instructions.push_back(copy.pc());
        traps.clear(copy.pc(), Traps::onExecute);
        if (copy.pc() == state.pc() && ++visits > mostVisits) {
            traps.clear(copy.pc(), Traps::onProbe);
        }
        const auto divisor = std::ranges::upper_bound(divisors, steps);
        const std::uint64_t end = divisor == divisors.end() ? budget : *divisor;
        const std::uint64_t stride = std::min(end - steps, counterPeriod - steps % counterPeriod);
        if (isa.engine->run(copy, traps, stride, buffers) != Outcome::proceed) break;
        if (buffers.foundNoKey) break;
        steps = copy.step() - state.step();
        if (hasRecurred(copy, start)) proof.period = steps;
    }
    std::ranges::sort(proof.instructions);
    return proof;
}

/// Gives `lines 4 to 9`, or the addresses where the loop is not in the source.
std::string loopExtent(const Program& program, std::vector<Address> instructions) {
    // The routines of the operating system that a loop calls are no part of the mistake.
    const auto isSystem = [&](Address address) { return program.isSystemAt(address); };
    if (!std::ranges::all_of(instructions, isSystem)) std::erase_if(instructions, isSystem);

    std::map<FileIndex, std::vector<int>> lines;
    std::size_t found = 0;
    for (const Address address : instructions) {
        if (const LineSpan* span = program.lineAt(address)) {
            lines[span->file].push_back(span->line);
            ++found;
        }
    }
    if (found > 0 && found == instructions.size()) {
        std::vector<std::string> parts;
        for (const auto& [file, numbers] : lines) {
            const auto [first, last] = std::ranges::minmax(numbers);
            parts.push_back(first == last ? fmt::format("line {}", first)
                                          : fmt::format("lines {} to {}", first, last));
            if (file != 0) parts.back() += fmt::format(" of {}", program.file(file).name());
        }
        return fmt::format("{}", fmt::join(parts, " and "));
    }
    const std::string first = formatAddress(*program.isa, instructions.front());
    if (instructions.size() == 1) return "address " + first;
    return fmt::format("addresses {} to {}", first,
                       formatAddress(*program.isa, instructions.back()));
}

/// A subroutine that has lost its return address comes back to its own return again and again.
std::string suspectLostReturn(const Program& program, const std::vector<Address>& instructions) {
    const auto has = [&](Flow flow) {
        return std::ranges::any_of(instructions, [&](Address address) {
            const Instruction* row = assembler::loadedInstruction(program, address);
            return row != nullptr && row->flow == flow && !row->alsoJumps &&
                   !program.isSystemAt(address);
        });
    };
    if (!program.isa->link || !has(Flow::ret) || has(Flow::call)) return {};
    return fmt::format(
        " It returns and never calls, so has a call overwritten the return address in {}?",
        program.isa->registers[program.isa->link->index].name);
}

}  // namespace

std::string describeLoop(const Program& program, const LoopProof& proof) {
    return fmt::format(
        "The program is in an endless loop at {}: every {} the registers and memory are exactly "
        "as they were, so it can never end.{}",
        loopExtent(program, proof.instructions),
        proof.period == 1 ? "step" : fmt::format("{} steps", proof.period),
        suspectLostReturn(program, proof.instructions));
}

std::uint64_t hesitation(std::uint64_t waitingCycle, std::uint64_t clock) {
    // A cycle of two steps only looks at the keyboard and goes back, so it counts nothing.
    return waitingCycle > 2 ? clock % std::min(waitingCycle, Journal::longestDelay) : 0;
}

RunLoop::RunLoop(Machine& machine, Traps& traps)
    : isa_{machine.isa()}, state_{machine.stateWithCaches()}, traps_{traps}, machine_{&machine} {}

RunLoop::RunLoop(const Isa& isa, State& state, Traps& traps)
    : isa_{isa}, state_{state}, traps_{traps} {}

void RunLoop::start(Limits limits) {
    dropReference();
    hasCaptured_ = hasPolled_ = false;
    limits_ = limits;
    lastStep_ = stepAfter(state_.step(), limits.maxSteps);
    firstCheck_ = stepAfter(state_.step(), limits.provesLoopsAfter);
    lastChange_ = machine_ != nullptr ? machine_->timeline().journal().lastChange() : Step{};
    firstCheck_ = std::max(firstCheck_, lastChange_.value);
    inputs_ = state_.processor.inputs;
    polledAt_.reset();
    buffers.foundNoKey = false;
}

RunStatus RunLoop::run(std::uint64_t budget) {
    return advance(budget, false);
}

RunStatus RunLoop::trace() {
    return advance(1, true);
}

RunStatus RunLoop::advance(std::uint64_t budget, bool traces) {
    if (!reference_ && state_.step().value >= firstCheck_) moveReference(firstWindow);
    budget = std::min({budget, stepsToNextCheck(), lastStep_ - state_.step().value});
    if (budget == 0) return RunStatus::stepLimit;

    Outcome outcome{};
    if (machine_ != nullptr) {
        outcome = traces ? machine_->trace(buffers) : machine_->run(traps_, budget, buffers);
    } else {
        outcome = traces ? isa_.engine->trace(state_, buffers)
                         : isa_.engine->run(state_, traps_, budget, buffers);
    }
    if (outcome == Outcome::halt) {
        return openException(state_) != nullptr ? RunStatus::fault : RunStatus::halted;
    }
    if (outcome == Outcome::fault) return RunStatus::fault;
    if (outcome == Outcome::input) {
        dropReference();
        waitingCycle_ = 0;
        buffers.foundNoKey = false;
        return RunStatus::wantsInput;
    }
    if (beginsToPoll()) {
        hasPolled_ = true;
        moveReference(firstWindow);
    } else if (const RunStatus status = searchForCycle(); status != RunStatus::running) {
        return status;
    }
    return state_.step().value == lastStep_ ? judgeAtLimit() : RunStatus::running;
}

bool RunLoop::beginsToPoll() {
    const std::uint64_t inputs = state_.processor.inputs;
    // A look that came before the latest key says nothing about the wait for the next.
    if (std::exchange(inputs_, inputs) != inputs) buffers.foundNoKey = false;
    if (!buffers.foundNoKey || !buffers.input.empty() || buffers.waitsAtEmptyKeyboard) return false;
    return state_.step() >= lastChange_ && std::exchange(polledAt_, inputs) != inputs;
}

std::uint64_t RunLoop::stepsToNextCheck() const {
    if (!reference_) return firstCheck_ - state_.step().value;
    const std::uint64_t distance = state_.step() - reference_->step();
    return std::min(window_ - distance, counterPeriod - distance % counterPeriod);
}

RunStatus RunLoop::searchForCycle() {
    if (!reference_) return RunStatus::running;
    const std::uint64_t distance = state_.step() - reference_->step();
    const bool isVisit = traps_.has(state_.pc(), Traps::onProbe);
    // Other returns depend on the caller's budgets, and must not decide when a loop is proven.
    if (!isVisit && distance != window_ && distance % counterPeriod != 0) return RunStatus::running;

    if (state_.processor.inputs != reference_->processor.inputs) {
        dropReference();
        if (state_.step().value >= firstCheck_) moveReference(firstWindow);
    } else if (const auto status =
                   hasRecurred(state_, *reference_) ? judgeCycle(distance) : std::nullopt) {
        dropReference();
        polledAt_.reset();
        return *status;
    } else if (distance == window_) {
        moveReference(window_ * 2);
    } else if (isVisit && --visitsLeft_ == 0) {
        traps_.clear(state_.pc(), Traps::onProbe);
    }
    return RunStatus::running;
}

/// There is no result for a cycle that a key may yet end, and in which the run must go on.
std::optional<RunStatus> RunLoop::judgeCycle(std::uint64_t distance) {
    if (buffers.foundNoKey) {
        const bool prints = state_.processor.outputs != reference_->processor.outputs;
        if (!buffers.input.empty() || buffers.waitsAtEmptyKeyboard || (prints && limits_.isLive)) {
            return std::nullopt;
        }
        waitingCycle_ = distance;
        return RunStatus::wantsInput;
    }
    if (limits_.provesLoopsAfter == never) return RunStatus::running;
    proof_ = measureLoop(isa_, state_, std::min(distance, measuringBudget), distance);
    if (proof_.period == 0) proof_.period = distance;
    return RunStatus::loop;
}

/// Brent's method needs a few rounds of a loop, and the limit may have allowed it only one.
RunStatus RunLoop::judgeAtLimit() {
    if (limits_.provesLoopsAfter == never) return RunStatus::stepLimit;
    if (state_.step() < lastChange_) return RunStatus::stepLimit;
    proof_ = measureLoop(isa_, state_,
                         std::clamp(limits_.maxSteps, shortestFinalSearch, longestFinalSearch));
    return proof_.period == 0 ? RunStatus::stepLimit : RunStatus::loop;
}

void RunLoop::moveReference(std::uint64_t window) {
    dropReference();
    reference_ = state_.capture();
    hasCaptured_ = true;
    buffers.foundNoKey = false;
    traps_.stopBefore(state_.pc(), state_.memory, Traps::onProbe);
    window_ = window;
    visitsLeft_ = std::max(fewestVisits, window / stepsPerVisit);
}

void RunLoop::dropReference() {
    if (!reference_) return;
    traps_.clear(Address{reference_->processor.registers[pcPlace.index]}, Traps::onProbe);
    reference_.reset();
}

}  // namespace steplab
