#include "core/debug/conventions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/calls.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/place_names.hpp"
#include "core/debug/register_uses.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// Looking further for the end of a string, or through a subroutine, would hold the run up.
constexpr std::uint32_t longestLook = 4096;
/// A register that has moved further than this was loaded with something else, and is no stack's.
constexpr std::int64_t largestFrame = 32;

Flow flowAt(const Machine& machine, Address address) {
    if (!machine.state().memory.contains(address)) return Flow::next;
    const auto decoded = decodeAt(machine.isa(), machine.state().memory, address);
    return decoded ? decoded->format->instruction->flow : Flow::next;
}

RegisterUses usesAt(const Machine& machine, Address address) {
    const CellKind kind = machine.program().kindAt(address);
    if (kind != CellKind::code && kind != CellKind::unknown) return {};
    const auto decoded = decodeAt(machine.isa(), machine.state().memory, address);
    return decoded ? registerUses(machine.isa(), *decoded, address) : RegisterUses{};
}

std::string describeNext(const Machine& machine) {
    return describeInstruction(machine.program(), machine.state(), machine.state().pc());
}

/// A string may end in reserved cells, which load as zeros, or in cells that the run has written.
std::optional<Stop> findEndlessString(const Machine& machine, const Instruction& row) {
    const Place pointer = *row.string;
    const Program& program = machine.program();
    const Memory& memory = machine.state().memory;
    const Address first{machine.state().read(pointer) % machine.isa().cellCount};
    for (Address at = first; at - first < longestLook && memory.contains(at); at = at + 1) {
        const bool isEmpty = !memory.isSet(at) && program.lineAt(at) == nullptr;
        const bool hasZeroByte = (memory[at] & 0xFFU) == 0 || memory[at] <= 0xFF;
        if (!isEmpty && (row.isStringPacked ? hasZeroByte : memory[at] == 0)) break;
        const bool isLoaded = program.kindAt(at) != CellKind::unset &&
                              program.cells[at - program.origin] == memory[at];
        const bool isSystem = isLoaded && program.isSystemAt(at);
        const bool isCode = isLoaded && program.kindAt(at) == CellKind::code;
        if (!isEmpty && !isSystem && !isCode) continue;

        const std::string what =
            isEmpty    ? fmt::format("{}, which nothing has set", formatAddress(machine.isa(), at))
            : isSystem ? "a part of the operating system"
                       : "the instruction at " + locationName(program, at);
        const std::string name = placeName(program, pointer);
        return hazardStop(
            Hazard::endlessString,
            at == first
                ? fmt::format("{} finds no string: {} points at {}. It must hold the "
                              "address of the string, and not a character.",
                              describeNext(machine), name, what)
                : fmt::format("{} prints the string at {}, which has no zero at its end "
                              "and runs into {}.",
                              describeNext(machine), placeName(program, Place::cell(first)), what));
    }
    return std::nullopt;
}

/// This is what the instructions from a subroutine's entry up to its return do with the stack.
struct StackUse {
    bool stores{};
    int moves{};  ///< So many of them write the stack pointer.
};

StackUse stackUseOf(const Machine& machine, const Call& call, std::uint32_t stack) {
    StackUse use;
    for (Address at = call.entry; at < machine.state().pc() && at - call.entry < longestLook;
         at = at + 1) {
        // A trap uses the system's stack.
        if (flowAt(machine, at) != Flow::next) continue;
        const RegisterUses uses = usesAt(machine, at);
        use.stores = use.stores || (uses.stores && (uses.addressing & stack) != 0);
        use.moves += (uses.written & stack) != 0 ? 1 : 0;
    }
    return use;
}

/// Whether right programs move the stack pointer in this way.
bool isMeantToMove(const Machine& machine, const Call& call, Place pointer, std::int64_t moved) {
    const Symbol* label = machine.program().labelAt(call.entry);
    const std::string name = label != nullptr ? lowerCased(label->name) : "";
    const StackUse use = stackUseOf(machine, call, maskOf(pointer));
    if (!use.stores || name.find("push") != name.npos || name.find("pop") != name.npos) return true;

    const auto touchesStack = [&](Address at) {
        return flowAt(machine, at) == Flow::call ||
               (usesAt(machine, at).computed & maskOf(pointer)) != 0;
    };
    // It pushes on a stack that grows upwards, or it takes off the arguments that it was given.
    if (moved > 0) return use.moves < 2 || touchesStack(call.site - 1);

    const State& state = machine.state();
    const Address top{state.read(pointer) % machine.isa().cellCount};
    if (state.memory[top] == call.returnAddress.value) return false;
    // It leaves a result. A compiler's subroutines keep one cell for that, used or not.
    return (moved == -1 && use.moves >= 2) || touchesStack(call.returnAddress);
}

std::optional<Stop> findMovedStack(const Machine& machine) {
    const State& state = machine.state();
    if (state.stack.calls.empty()) return std::nullopt;
    const Call& call = state.stack.calls.back();
    const Place pointer = *machine.isa().stackPointer;
    const Range range{rangeOf(machine.isa(), pointer).count, true};
    const std::int64_t moved =
        toNumber(range, wrap(range, std::int64_t{state.read(pointer)} - call.detail));
    if (call.kind != Call::Kind::subroutine || moved == 0 || std::abs(moved) > largestFrame ||
        isMeantToMove(machine, call, pointer, moved)) {
        return std::nullopt;
    }
    return hazardStop(
        Hazard::movedStack,
        fmt::format("{} returns with {} at {}, but it was {} at the call at {}. The subroutine has "
                    "{} {} more than it has {}.",
                    describeNext(machine), placeName(machine.program(), pointer),
                    formatAddress(machine.isa(), Address{state.read(pointer)}),
                    formatAddress(machine.isa(), Address{call.detail}),
                    locationName(machine.program(), call.site), moved < 0 ? "pushed" : "popped",
                    std::abs(moved), moved < 0 ? "popped" : "pushed"));
}

bool isEnteredByStack(const Machine& machine, const Call& call) {
    if (call.kind != Call::Kind::trap) return call.kind != Call::Kind::subroutine;
    return (usesAt(machine, call.site).written & maskOf(*machine.isa().link)) == 0;
}

/// Whether the instruction sets a register from its own bits alone.
bool loadsLabel(const Machine& machine, std::optional<Address> address) {
    if (!address || flowAt(machine, *address) != Flow::next) return false;
    const RegisterUses uses = usesAt(machine, *address);
    return !uses.loads && uses.computed == 0;
}

/// Names the instruction that returns by way of the stack.
std::string_view poppingReturn(const Isa& isa) {
    for (const InstructionFormat& format : isa.opcodes->formats()) {
        const Instruction& row = *format.instruction;
        if (row.flow == Flow::ret && registerUses(isa, {&format, format.base}, {}).loads)
            return row.mnemonic();
    }
    return "another instruction";
}

bool checksString(HazardSet hazards, const Instruction& row) {
    return hazards.has(Hazard::endlessString) && row.string;
}

bool checksStack(HazardSet hazards, const Isa& isa, const Instruction& row) {
    return hazards.has(Hazard::movedStack) && isa.stackPointer && row.flow == Flow::ret &&
           !row.alsoJumps;
}

}  // namespace

bool needsCheck(HazardSet hazards, const Isa& isa, const DecodedInstruction& decoded) {
    const Instruction& row = *decoded.format->instruction;
    return checksString(hazards, row) || checksStack(hazards, isa, row) ||
           (hazards.has(Hazard::unsetRegister) && registerUses(isa, decoded, {}).computed != 0);
}

std::optional<Stop> ConventionCheck::check(HazardSet hazards) {
    const Isa& isa = machine_.isa();
    const auto decoded = decodeAt(isa, machine_.state().memory, machine_.state().pc());
    isSettled_ = false;
    if (!decoded) return std::nullopt;
    if (hazards.has(Hazard::unsetRegister)) searchForUnsetRegister(*decoded);
    if (isSearching()) return std::nullopt;

    const Instruction& row = *decoded->format->instruction;
    if (checksString(hazards, row)) return findEndlessString(machine_, row);
    if (checksStack(hazards, isa, row)) return findMovedStack(machine_);
    isSettled_ = true;
    return std::nullopt;
}

// A register that has left its first value has been set, so history is seldom asked.
void ConventionCheck::searchForUnsetRegister(const DecodedInstruction& decoded) {
    const Isa& isa = machine_.isa();
    const std::uint32_t used = registerUses(isa, decoded, machine_.state().pc()).computed;
    for (std::size_t index = 1; index < isa.registers.size(); ++index) {
        const Place reg = Place::reg(index);
        if ((used & ~setRegisters_ & maskOf(reg)) == 0) continue;
        if (machine_.state().read(reg) != isa.registers[index].initial ||
            std::ranges::count(machine_.setup().presets, reg, &Assignment::place) > 0 ||
            machine_.timeline().start() != Step{}) {
            setRegisters_ |= maskOf(reg);
            continue;
        }
        // Where the operating system has left a register as it was, it has only put it back.
        const auto isOwn = [&machine = machine_](Address writer) {
            return !machine.program().isSystemAt(writer) && flowAt(machine, writer) != Flow::trap;
        };
        question_ = Hazard::unsetRegister;
        search_ = std::make_unique<WriteSearch>(machine_, reg, isOwn);
        return;
    }
}

void ConventionCheck::questionReturn(Address address, const Call& abandoned) {
    return_ = address;
    abandoned_ = abandoned;
    question_ = Hazard::lostReturn;
    search_ = std::make_unique<WriteSearch>(machine_, *machine_.isa().link);
}

std::optional<Stop> ConventionCheck::search(std::uint64_t budget) {
    if (!search_->advance(budget)) return std::nullopt;
    const std::unique_ptr<WriteSearch> done = std::move(search_);
    if (question_ == Hazard::lostReturn) return judgeReturn(done->answer());
    if (done->answer()) {
        setRegisters_ |= maskOf(done->place());
        return std::nullopt;
    }
    return hazardStop(
        Hazard::unsetRegister,
        fmt::format("{} uses {}, but nothing has put a value there. Here it starts "
                    "as zero, and on another simulator it may not.",
                    describeNext(machine_), placeName(machine_.program(), done->place())));
}

std::optional<Stop> ConventionCheck::judgeReturn(const std::optional<Write>& write) {
    const Program& program = machine_.program();
    const State& state = machine_.state();
    const Place link = *machine_.isa().link;
    const Address target{state.read(link) % machine_.isa().cellCount};
    const Call& call = abandoned_;

    // A return that pops its address, as from an interrupt, owes nothing to the register.
    const bool usesLink = !usesAt(machine_, return_).loads;
    const std::optional<Address> lastWriter = write ? write->instruction : std::nullopt;
    if (usesLink && isEnteredByStack(machine_, call) && !loadsLabel(machine_, lastWriter)) {
        return hazardStop(
            Hazard::lostReturn,
            fmt::format("{} ends the handler of the {} at {}, whose return address is on the stack "
                        "and not in {}. End it with {}.",
                        describeInstruction(program, state, return_),
                        describeKind(machine_.isa(), call), locationName(program, call.site),
                        placeName(program, link), poppingReturn(machine_.isa())));
    }
    if (!usesLink || !lastWriter) {
        excused_.insert(return_);
        return std::nullopt;
    }

    // A routine of the system puts back the address that the call to it has left in the register.
    const Address previous = target - 1;
    const bool followsCall =
        flowAt(machine_, previous) == Flow::call || flowAt(machine_, previous) == Flow::trap;
    const Address writer = followsCall && program.isSystemAt(*lastWriter) ? previous : *lastWriter;
    const bool isByCall = writer == previous && followsCall;

    // Programs skip arguments by adding to the address, and go elsewhere by loading a label's.
    const RegisterUses uses = usesAt(machine_, writer);
    // After such a return, the newest call may be that of another subroutine.
    const Subroutine* subroutine = program.subroutineAt(return_);
    const bool isOwnCall = subroutine == nullptr || subroutine->entry == call.entry;
    const bool isMeant =
        isOwnCode(program, target) && !isByCall &&
        (uses.loads ? !followsCall || !isOwnCall : (uses.computed & ~maskOf(link)) == 0);
    if (isMeant) {
        excused_.insert(return_);
        return std::nullopt;
    }

    const std::string name = placeName(program, link);
    const std::string advice =
        isByCall
            ? fmt::format(" Save {} before that call, and load it again before returning.", name)
        : uses.loads ? " The cell that it loads does not hold this call's return address."
                     : "";
    return hazardStop(
        Hazard::lostReturn,
        fmt::format(
            "{} goes to {}, and not back to the call at {}, because {} has overwritten {}.{}",
            describeInstruction(program, state, return_), locationName(program, target),
            locationName(program, call.site), describeInstruction(program, state, writer), name,
            advice));
}

}  // namespace steplab
