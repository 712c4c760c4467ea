#include "core/grading/runner.hpp"

#include "core/debug/calls.hpp"
#include "core/debug/setup.hpp"

namespace steplab::grading {
namespace {

/// Nearly every run of a sweep ends sooner than this, and pays nothing for the loop check.
constexpr std::uint64_t uncheckedSteps = 1U << 20U;

State decodedEntry(const Program& program, bool ignoresPrivilege) {
    State state = initialState(program);
    const Setup setup = resolveSetup(program, {.ignoresPrivilege = ignoresPrivilege}).value();
    for (const Assignment& preset : setup.presets) state.write(preset);
    program.isa->engine->decode(state.memory);
    // This leaves no page dirty, so that only those which a run writes are copied.
    state.capture();
    return state;
}

}  // namespace

Runner::Runner(const Program& program, bool ignoresPrivilege)
    : program_{&program},
      atEntry_{decodedEntry(program, ignoresPrivilege)},
      traps_{program.isa->cellCount},
      exit_{program, traps_, atEntry_.memory},
      state_{atEntry_},
      loop_{*program.isa, state_, traps_} {}

void Runner::start(std::span<const Cell> input, std::span<const Assignment> presets,
                   std::uint64_t maxSteps) {
    // A snapshot makes memory forget which pages the run has written.
    if (loop_.hasCaptured()) state_.memory = atEntry_.memory;
    state_.memory.revertTo(atEntry_.memory);
    state_.processor = atEntry_.processor;
    state_.stack.calls.clear();
    state_.stack.forgotten = 0;
    for (const Assignment& preset : presets) state_.write(preset);
    output_.clear();
    exit_.start(state_);
    loop_.buffers.input = input;
    loop_.start({.provesLoopsAfter = uncheckedSteps, .maxSteps = maxSteps});
}

RunStatus Runner::advance(std::int64_t& budget) {
    RunStatus status = RunStatus::running;
    while (budget > 0 && status == RunStatus::running) {
        const Step before = state_.step();
        status = loop_.run(static_cast<std::uint64_t>(budget));
        budget -= static_cast<std::int64_t>(state_.step() - before + loop_.buffers.surcharge);
        exit_.look(state_);
        if (output_.size() <= maxOutput) {
            for (const Cell value : loop_.buffers.output) output_.push_back(value);
        }
    }
    // A mistyped trap halts too, but with the system's values in the registers.
    const bool isMistyped = status == RunStatus::halted && !state_.stack.calls.empty() &&
                            hasHaltedInTrap(*program_, state_);
    return isMistyped ? RunStatus::fault : status;
}

}  // namespace steplab::grading
