#include "core/debug/hazards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/disassembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Whether the source left this gap between instructions for one that the program has since made.
bool isFilledSlot(const Program& program, const State& state, Address address) {
    for (; program.kindAt(address) == CellKind::data; address = address + 1) {
        const Subroutine* next = program.subroutineAt(address + 1);
        const bool holdsReturnAddress = next != nullptr && next->entry == address + 1;
        if (holdsReturnAddress) return false;
        // Only the first cell of a longer instruction has to differ from what the source put there.
        if (state.memory[address] == program.cells[address - program.origin]) return false;
        const auto decoded = decodeAt(*program.isa, state.memory, address);
        const std::uint32_t cells =
            decoded ? decoded->format->cells : program.isa->opcodes->minInstructionCells();
        address = address + (cells - 1);
    }
    const CellKind kind = program.kindAt(address);
    return kind == CellKind::code || kind == CellKind::unknown;
}

/// Patching an operand is how these machines index, and a call may store its return address
/// anywhere. Only a write that makes another instruction of a line is a mistake.
bool destroysCode(const Program& program, const State& state, Address writer, const Access& write) {
    const Address target = write.place.address();
    if (program.kindAt(target) != CellKind::code) return false;
    const auto rowWith = [&](Address address, Word value) {
        const auto read = [&](Address cell) {
            return cell == target ? static_cast<Cell>(value) : state.memory[cell];
        };
        const auto decoded = program.isa->opcodes->decode(address, read);
        return decoded ? decoded->format->instruction : nullptr;
    };
    if (rowWith(target, write.before) == rowWith(target, write.after)) return false;
    const Instruction* row = rowWith(writer, write.before);
    return row == nullptr || row->flow != Flow::call || state.pc() != target + 1;
}

}  // namespace

Stop hazardStop(Hazard hazard, std::string message) {
    return {.reason = Stop::Reason::hazard, .hazard = hazard, .message = std::move(message)};
}

std::string describeInstruction(const Program& program, const State& state, Address address) {
    return fmt::format("`{}` at {}", disassemble(program, address, state.memory).text,
                       locationName(program, address));
}

bool canHappen(Hazard hazard, const Isa& isa) {
    switch (hazard) {
        case Hazard::lostReturn: return isa.link.has_value();
        // Programs for a machine with no calling convention count on its registers being zero.
        case Hazard::unsetRegister: return isa.link.has_value() || isa.stackPointer.has_value();
        case Hazard::movedStack: return isa.stackPointer.has_value();
        case Hazard::endlessString:
            return std::ranges::any_of(isa.instructions,
                                       [](const auto& row) { return row.string.has_value(); });
        default: return true;
    }
}

bool isAboutToExecuteData(const Program& program, const State& state) {
    const Address pc = state.pc();
    switch (program.kindAt(pc)) {
        case CellKind::unset: return !state.memory.isSet(pc);
        case CellKind::data: return !isFilledSlot(program, state, pc);
        case CellKind::operand: return true;
        default: return false;
    }
}

Stop executeDataStop(const Machine& machine) {
    const Program& program = machine.program();
    const Address pc = machine.state().pc();
    const CellKind kind = program.kindAt(pc);
    std::string what = fmt::format("the data at {}", locationName(program, pc));
    if (kind == CellKind::operand) {
        what = fmt::format("the middle of the instruction at {}", locationName(program, pc));
    } else if (kind == CellKind::unset) {
        what = fmt::format("the empty cell at {}", formatAddress(machine.isa(), pc));
    }

    const auto last = machine.lastInstruction();
    if (!last)
        return hazardStop(Hazard::executeData, fmt::format("The program starts at {}.", what));
    const Address from = last->before.pc();
    const bool fellThrough = from + disassemble(program, from, last->before.memory).cells == pc;
    const std::string instruction = describeInstruction(program, last->before, from);
    return hazardStop(
        Hazard::executeData,
        fellThrough ? fmt::format("After {} the program runs off the end of its code, and is about "
                                  "to execute {}. Is a halt or a jump missing?",
                                  instruction, what)
                    : fmt::format("{} went to {}, which is about to be executed as an instruction.",
                                  instruction, what));
}

std::optional<Stop> findHazard(HazardSet hazards, const Program& program, const State& state,
                               const Effects& effects) {
    const auto instruction = [&] {
        return describeInstruction(program, state, effects.instruction);
    };
    for (const Access& access : effects.accesses) {
        if (!access.place.isCell()) continue;
        if (hazards.has(Hazard::uninitialized) && !access.isWrite && !access.wasSet) {
            return hazardStop(Hazard::uninitialized,
                              fmt::format("{} reads {}, but nothing has put a value there.",
                                          instruction(), placeName(program, access.place)));
        }
        if (hazards.has(Hazard::overwriteCode) && access.isWrite &&
            destroysCode(program, state, effects.instruction, access)) {
            return hazardStop(
                Hazard::overwriteCode,
                fmt::format("{} writes over the instruction at {}, which then no longer does what "
                            "the source says.",
                            instruction(), locationName(program, access.place.address())));
        }
    }
    if (!effects.overflowed) return std::nullopt;
    return hazardStop(Hazard::overflow,
                      fmt::format("{} overflows: the true result does not fit as a signed number, "
                                  "so the one that it gives is wrong.",
                                  instruction()));
}

}  // namespace steplab
