#include "core/grading/runner.hpp"

#include "core/debug/calls.hpp"
#include "core/debug/setup.hpp"

namespace steplab::grading {
namespace {

/// Nearly every run of a sweep ends sooner than this, and pays nothing for the loop check.
constexpr std::uint64_t uncheckedSteps = 1U << 20U;

/// Leaving the engine to judge an instruction costs about as much as this many instructions.
constexpr std::int64_t judgingCost = 64;

State entryState(const Program& program, bool ignoresPrivilege, bool isDecoded) {
    State state = initialState(program);
    const Setup setup = resolveSetup(program, {.ignoresPrivilege = ignoresPrivilege}).value();
    for (const Assignment& preset : setup.presets) state.write(preset);
    if (isDecoded) program.isa->engine->decode(state.memory);
    // This leaves no page dirty, so that only those which a run writes are copied.
    state.capture();
    return state;
}

}  // namespace

Runner::Runner(const Program& program, bool ignoresPrivilege, const SubroutineCaller* caller,
               const RunRules* rules)
    : program_{&program},
      caller_{caller},
      rules_{rules},
      atEntry_{entryState(program, ignoresPrivilege, rules == nullptr)},
      traps_{program.isa->cellCount},
      exit_{program, traps_, atEntry_.memory},
      state_{atEntry_},
      loop_{*program.isa, state_, traps_} {
    if (rules != nullptr) watch_.emplace(*rules, program, caller, atEntry_.memory, traps_);
    if (caller == nullptr) return;
    for (Memory* memory : {&atEntry_.memory, &state_.memory}) {
        traps_.stopBefore(caller->site, *memory);
        traps_.stopBefore(caller->returnAddress, *memory);
    }
}

void Runner::start(std::span<const Cell> input, std::span<const Assignment> presets,
                   std::uint64_t maxSteps) {
    // A snapshot makes memory forget which pages the run has written.
    if (loop_.hasCaptured()) state_.memory = atEntry_.memory;
    state_.memory.revertTo(atEntry_.memory);
    state_.processor = atEntry_.processor;
    state_.stack.calls.clear();
    state_.stack.forgotten = 0;
    for (const Assignment& preset : presets) state_.write(preset);
    if (caller_ != nullptr) {
        for (const Assignment& preset : caller_->presets) state_.write(preset);
    }
    if (watch_) watch_->start(state_.memory);
    breach_.reset();
    hasMissedReturn_ = false;
    output_.clear();
    exit_.start(state_);
    loop_.buffers.input = input;
    loop_.start({.provesLoopsAfter = uncheckedSteps, .maxSteps = maxSteps});
}

RunStatus Runner::advance(std::int64_t& budget) {
    RunStatus status = RunStatus::running;
    while (budget > 0 && status == RunStatus::running) {
        status = watch_ ? runWatched(budget) : runEngine(budget);
        if (caller_ != nullptr) status = judgeCall(status);
    }
    return status;
}

inline RunStatus Runner::runEngine(std::int64_t& budget) {
    const Step before = state_.step();
    const RunStatus status = loop_.run(static_cast<std::uint64_t>(budget));
    budget -= static_cast<std::int64_t>(state_.step() - before + loop_.buffers.surcharge);
    exit_.look(state_);
    if (output_.size() <= maxOutput) {
        for (const Cell value : loop_.buffers.output) output_.push_back(value);
    }
    // A mistyped trap halts too, but with the system's values in the registers.
    const bool isMistyped = status == RunStatus::halted && !state_.stack.calls.empty() &&
                            hasHaltedInTrap(*program_, state_);
    return isMistyped ? RunStatus::fault : status;
}

RunStatus Runner::runWatched(std::int64_t& budget) {
    breach_ = watch_->checkNext(state_);
    if (breach_) return RunStatus::fault;
    const RunStatus status = runEngine(budget);
    budget -= judgingCost;
    breach_ = watch_->checkWrites(state_, loop_.buffers.effects);
    return breach_ ? RunStatus::fault : status;
}

/// The caller's halt is not run, so it counts neither as a step nor against the limit.
RunStatus Runner::judgeCall(RunStatus status) {
    if (status == RunStatus::fault || status == RunStatus::wantsInput) return status;
    if (status != RunStatus::halted && state_.pc() == caller_->returnAddress)
        return RunStatus::halted;
    hasMissedReturn_ = status == RunStatus::halted || state_.pc() == caller_->site;
    return hasMissedReturn_ ? RunStatus::fault : status;
}

}  // namespace steplab::grading
