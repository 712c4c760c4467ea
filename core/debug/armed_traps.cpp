#include "core/debug/armed_traps.hpp"

#include <algorithm>
#include <utility>

#include "core/assembler/code_map.hpp"
#include "core/debug/conventions.hpp"

namespace steplab {

ArmedTraps::ArmedTraps(const Program& program, State& state)
    : program_{program}, state_{state}, traps_{state.memory.size()} {}

void ArmedTraps::arm(const StopRules& rules, HazardSet hazards) {
    for (const HazardDescription& each : allHazards) {
        if (!canHappen(each.hazard, *program_.isa)) hazards.set(each.hazard, false);
    }
    traps_.watchesReturns = hazards.has(Hazard::lostReturn);
    traps_.watchesCells = hazards.has(Hazard::uninitialized) || hazards.has(Hazard::overwriteCode);
    traps_.watchesOverflow = hazards.has(Hazard::overflow);
    armTriggers(rules);
    armHazards(hazards);
}

void ArmedTraps::noteSet(Address address) {
    if (!traps_.has(address, Traps::onUnsetRead)) return;
    traps_.clear(address, Traps::onUnsetRead);
    setSinceArming_.push_back(address);
}

void ArmedTraps::armTriggers(const StopRules& rules) {
    const auto size = static_cast<std::uint32_t>(state_.memory.size());
    std::vector<MarkedCells> wanted;
    for (const Breakpoint& breakpoint : rules.breakpoints) {
        if (!state_.memory.contains(breakpoint.address)) continue;
        wanted.push_back({breakpoint.address, 1, Traps::onExecute});
        state_.memory.forgetDecoding(breakpoint.address);
    }
    traps_.watchedRegisters = 0;
    for (const Watchpoint& watchpoint : rules.watchpoints) {
        if (!watchpoint.place.isCell()) {
            if (watchpoint.onWrite) traps_.watchedRegisters |= 1U << watchpoint.place.index;
        } else if (const Address first = watchpoint.place.address(); first.value < size) {
            const std::uint32_t count = std::min(watchpoint.cells, size - first.value);
            if (watchpoint.onRead) wanted.push_back({first, count, Traps::onRead});
            if (watchpoint.onWrite) wanted.push_back({first, count, Traps::onWrite});
            traps_.watchesCells = true;
        }
    }
    if (wanted == triggerMarks_) return;

    forEachCell(triggerMarks_, [&](Address cell, Traps::Mark mark) { traps_.clear(cell, mark); });
    forEachCell(wanted, [&](Address cell, Traps::Mark mark) { traps_.set(cell, mark); });
    triggerMarks_ = std::move(wanted);
}

// Thousands of watchpoints may each cover all of memory, so an overlap is visited only once.
template <class Visit>
void ArmedTraps::forEachCell(std::vector<MarkedCells> ranges, Visit visit) {
    std::ranges::sort(ranges, {},
                      [](const MarkedCells& range) { return std::pair{range.mark, range.first}; });
    Traps::Mark current{};
    Address next;
    for (const auto& [first, count, mark] : ranges) {
        next = std::exchange(current, mark) == mark ? std::max(next, first) : first;
        for (; next < first + count; next = next + 1) visit(next, mark);
    }
}

void ArmedTraps::findChecks(HazardSet hazards) {
    for (const Address cell : std::exchange(checks_, {})) traps_.clear(cell, Traps::onCheck);
    if (!hazards.has(Hazard::endlessString) && !hazards.has(Hazard::movedStack) &&
        !hazards.has(Hazard::unsetRegister)) {
        return;
    }
    const Isa& isa = *program_.isa;
    const CellReader read = assembler::loadedCells(program_);
    for (const LineSpan& line : program_.lines) {
        if (!line.isCode || program_.file(line.file).isSystem) continue;
        const auto decoded = isa.opcodes->decode(line.address, read);
        if (decoded && needsCheck(hazards, isa, *decoded)) checks_.push_back(line.address);
    }
}

// The marks follow from the program alone, and not from what the state holds now.
void ArmedTraps::armHazards(HazardSet hazards) {
    const auto marksFor = [&](CellKind kind) {
        unsigned marks = 0;
        if (hazards.has(Hazard::uninitialized) && kind == CellKind::unset) {
            marks |= Traps::onUnsetRead;
        }
        if (hazards.has(Hazard::overwriteCode) && kind == CellKind::code) {
            marks |= Traps::onCodeWrite;
        }
        if (hazards.has(Hazard::executeData) && kind != CellKind::code &&
            kind != CellKind::unknown) {
            marks |= Traps::onDataExecute;
        }
        return static_cast<Traps::Mark>(marks);
    };
    // These need no marks.
    hazards.set(Hazard::lostReturn, false);
    hazards.set(Hazard::fault, false);
    hazards.set(Hazard::loop, false);

    if (std::exchange(hazards_, hazards) != hazards) {
        constexpr auto all = static_cast<Traps::Mark>(Traps::onUnsetRead | Traps::onCodeWrite |
                                                      Traps::onDataExecute);
        for (Address cell; state_.memory.contains(cell); cell = cell + 1) {
            traps_.clear(cell, all);
            traps_.set(cell, marksFor(program_.kindAt(cell)));
        }
        findChecks(hazards);
        setSinceArming_.clear();
        hasReplayed_ = true;
    }
    if (!std::exchange(hasReplayed_, false)) return;

    for (const Address cell : std::exchange(setSinceArming_, {})) {
        traps_.set(cell, Traps::onUnsetRead);
    }
    for (const Address cell : checks_) traps_.stopBefore(cell, state_.memory, Traps::onCheck);
    if (!hazards.has(Hazard::executeData)) return;
    // Outside the program only a cell that nothing has set is data, and that is never decoded.
    for (std::uint32_t offset = 0; offset < program_.kinds.size(); ++offset) {
        const Address cell = program_.origin + offset;
        if (traps_.has(cell, Traps::onDataExecute)) state_.memory.forgetDecoding(cell);
    }
}

}  // namespace steplab
