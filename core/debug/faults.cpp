#include "core/debug/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/disassembler.hpp"
#include "core/assembler/notation.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/registry.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// A handler of the operating system prints its message and halts within this many steps.
constexpr std::uint64_t handlerSteps = 2048;
constexpr std::uint64_t sampleSteps = 256;
/// An address below this more likely comes from a pointer that is zero than was meant.
constexpr std::uint32_t nullOffsets = 32;

/// Says why no row matches the word at the pc, and which dialects have one that does.
std::string describeUndefined(const Isa& isa, const State& state) {
    const Cell first = state.memory[state.pc()];
    const Cell second = state.memory[Address{(state.pc().value + 1) % isa.cellCount}];
    const std::array cells{first, second};
    std::string text = fmt::format(
        "{}{} is no instruction of {}", isa.radix == 16 ? "0x" : "",
        assembler::writeCellDigits(isa, std::span{cells}.first(isa.opcodes->minInstructionCells())),
        isa.id);
    std::vector<std::string_view> dialects;
    for (const Isa& other : allIsas()) {
        const bool isSibling = other.family == isa.family && other.cellRange == isa.cellRange;
        if (isSibling && other.opcodes->decode(first, second)) dialects.emplace_back(other.id);
    }
    if (!dialects.empty()) return fmt::format("{}, only of {}", text, fmt::join(dialects, " and "));

    for (const InstructionFormat& format : isa.opcodes->formats()) {
        const MachineCode code = format.cells == 1 ? first : first * isa.codesPerCell + second;
        if (first >= isa.codesPerCell || !format.hasOpcode(code)) continue;
        for (const OperandField& field : format.fields) {
            const std::size_t choices = field.operand->choices.size();
            if (choices == 0 || field.digits.in(code) < choices) continue;
            return fmt::format("{}: `{}` has no {} with the number {}", text,
                               format.instruction->usage, field.operand->name,
                               field.digits.in(code));
        }
    }
    return text;
}

std::string_view hintAt(const Program& program, const State& state, Address address) {
    if (!state.memory.isSet(address)) return " Nothing was put in that cell: is a halt missing?";
    if (program.kindAt(address) != CellKind::data || program.isSystemAt(address)) return {};
    return " That cell holds data: is a halt or a jump missing?";
}

/// A device's register, or memory below the program, is seldom used by mistake.
std::string suggestPrivilege(const Isa& isa, const Call& raised) {
    const Address address{raised.detail};
    const auto isRegister = [&](const Device& it) { return it.cells == 1 && it.start == address; };
    const bool isBelow = address < isa.origin && address.value >= nullOffsets;
    if (!isa.protection || !isa.exceptions[raised.exception].onAccess || address == raised.site ||
        !(isBelow || std::ranges::any_of(isa.devices, isRegister))) {
        return {};
    }
    return fmt::format(
        " If the program is meant to do that, ignore privilege: put the comment "
        "`{} ignore-privilege: yes` at its top, or use --ignore-privilege on the command line.",
        isa.syntax->comments.front());
}

std::string describeException(const Program& program, const State& state, const Call& raised,
                              std::optional<OwnInstruction> runaway) {
    const Isa& isa = *program.isa;
    std::string why = isa.exceptions[raised.exception].message;
    if (const std::size_t slot = why.find("{}"); slot != why.npos) {
        why.replace(slot, 2, formatAddress(isa, Address{raised.detail}));
    }
    const std::string where = locationName(program, raised.site);
    if (runaway) {
        const std::string last = describeInstruction(program, state, runaway->address);
        // What ends such a run, far from the program, would only mislead.
        if (runaway->fellOff) {
            return fmt::format(
                "After {} the program runs off the end of its code. Is a halt or a jump missing?",
                last);
        }
        return fmt::format(
            "{} goes to a place where the program has no code. It comes to {}, which cannot "
            "execute: {}.",
            last, where, why);
    }
    if (program.kindAt(program.entry) == CellKind::data && raised.site != program.entry) {
        return fmt::format(
            "The program starts at {}, which holds data and no instruction. A file of data is for "
            "--load.",
            locationName(program, program.entry));
    }
    const std::string instruction = isOwnCode(program, raised.site)
                                        ? describeInstruction(program, state, raised.site)
                                        : "The instruction at " + where;
    return fmt::format("{} cannot execute: {}.{}{}", instruction, why,
                       hintAt(program, state, raised.site), suggestPrivilege(isa, raised));
}

}  // namespace

std::optional<OwnInstruction> findRunaway(const Machine& machine) {
    const Program& program = machine.program();
    const Call* raised = openException(machine.state());
    if (raised == nullptr || isOwnCode(program, raised->site)) return std::nullopt;

    const Timeline& timeline = machine.timeline();
    const Step now = machine.state().step();
    State state = machine.state();
    RunBuffers buffers;
    std::uint64_t surcharge = 0;
    std::optional<OwnInstruction> found;
    // This looks where the machine is at least once in each stride.
    const auto replayTo = [&](Step end, const Traps& traps, std::uint64_t stride) {
        while (state.step() < end && surcharge < surchargeLimit(Timeline::nearby)) {
            if (isOwnCode(program, state.pc()) && openException(state) == nullptr) {
                found = {state.pc(), state.step()};
            } else if (found && !found->fellOff && state.pc() == found->address + 1) {
                found->fellOff = state.step();
            }
            const std::uint64_t steps = std::min(stride, end - state.step());
            if (timeline.run(state, traps, steps, buffers) != Outcome::proceed) break;
            surcharge += buffers.surcharge;
        }
    };

    // A runaway slides through all of memory at most. Samples find about where it left the code.
    const std::uint64_t reach = machine.isa().cellCount + handlerSteps;
    const Step earliest = now - std::min(reach, now - timeline.start());
    if (earliest - timeline.snapshotFor(earliest).step() > Timeline::nearby) return std::nullopt;
    state.restore(timeline.snapshotFor(earliest));
    replayTo(earliest, Traps::none(), Timeline::nearby);
    found.reset();
    replayTo(now, Traps::none(), sampleSteps);

    const Step near = found ? found->step : earliest;
    state.restore(timeline.snapshotFor(near));
    replayTo(near, Traps::none(), Timeline::nearby);
    found.reset();
    Traps ownCode{machine.isa().cellCount};
    for (Address at = program.origin; at - program.origin < program.kinds.size(); at = at + 1) {
        if (!isOwnCode(program, at)) continue;
        ownCode.stopBefore(at, state.memory);
        if (state.memory.contains(at + 1)) ownCode.stopBefore(at + 1, state.memory);
    }
    replayTo(now, ownCode, reach);
    return state.step() == now ? found : std::nullopt;
}

Stop faultStop(const Program& program, const State& state, Fault fault,
               std::optional<OwnInstruction> runaway) {
    const Call* raised = openException(state);
    if (raised != nullptr && (state.processor.halted || state.pc() == raised->entry)) {
        return hazardStop(Hazard::fault, describeException(program, state, *raised, runaway));
    }
    if (hasHaltedInTrap(program, state)) {
        return hazardStop(Hazard::fault,
                          describeInstruction(program, state, userFocus(program, state)) +
                              " calls a routine that the operating system does not have.");
    }
    const Address pc = state.pc();
    const std::string why =
        fault.why.empty() ? describeUndefined(*program.isa, state) : std::string{fault.why};
    Stop stop = hazardStop(Hazard::fault,
                           fmt::format("The instruction at {} cannot execute: {}.{}",
                                       locationName(program, pc), why, hintAt(program, state, pc)));
    stop.fault = fault.kind;
    return stop;
}

Stop faultStop(const Machine& machine, Fault fault) {
    return faultStop(machine.program(), machine.state(), fault, findRunaway(machine));
}

Stop haltStop(const Machine& machine) {
    Stop stop{.reason = Stop::Reason::halt};
    if (openException(machine.state()) != nullptr) {
        stop.message = "An exception has halted the machine. " + faultStop(machine, {}).message;
    } else if (hasHaltedInTrap(machine.program(), machine.state())) {
        stop.message = faultStop(machine, {}).message;
    }
    return stop;
}

}  // namespace steplab
