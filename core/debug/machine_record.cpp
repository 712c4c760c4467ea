#include "core/debug/machine_record.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/limits.hpp"
#include "core/isa/limits.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// This allows centuries of running, and is far enough from 2^64 that no sum of counts wraps.
constexpr std::uint64_t maxCount = std::uint64_t{1} << 62U;

bool areCells(const Isa& isa, std::span<const Cell> cells) {
    return std::ranges::all_of(cells, [&](Cell cell) { return cell < isa.cellRange.count; });
}

bool isValidAssignment(const Isa& isa, const Assignment& assignment) {
    return hasPlace(isa, assignment.place) &&
           assignment.value < rangeOf(isa, assignment.place).count;
}

/// These are the files that the assembler could have linked, which budgets and protocols rely on.
bool hasValidFiles(const Program& program) {
    constexpr std::size_t longestPath = 4096;
    std::span<const SourceFile> loaded = program.others;
    if (!loaded.empty() && loaded.front().isSystem) {
        const SourceFile& system = loaded.front();
        if (!program.isa->system || system.listing || system.path.size() > longestPath ||
            system.source.size() > maxDescriptionBytes) {
            return false;
        }
        loaded = loaded.subspan(1);
    }
    return !program.isSystem && loaded.size() <= maxLoadedFiles &&
           std::ranges::all_of(loaded, [](const SourceFile& file) {
               return !file.isSystem && !file.path.empty() && file.path.size() <= longestPath;
           });
}

bool isValidProgram(const Program& program) {
    const Isa& isa = *program.isa;
    const auto inMemory = [&](Address address, std::uint64_t cells = 1) {
        return address.value + cells <= isa.cellCount;
    };
    if (!hasValidFiles(program)) return false;
    std::vector<std::ptrdiff_t> lineCounts(program.fileCount());
    for (FileIndex file = 0; std::ptrdiff_t& count : lineCounts) {
        count = std::ranges::count(program.file(file++).text(), '\n') + 1;
    }
    const auto isValidSpan = [&](const LineSpan& span) {
        return span.file < program.fileCount() && span.line >= 1 &&
               span.line <= lineCounts[span.file] && span.address >= program.origin &&
               std::uint64_t{span.address - program.origin} + span.cells <= program.cells.size();
    };
    const auto isValidSymbol = [&](const Symbol& symbol) {
        if (symbol.file >= program.fileCount()) return false;
        if (symbol.kind == Symbol::Kind::constant) return std::abs(symbol.value / 2) < 1LL << 61U;
        return symbol.kind < Symbol::Kind::constant && symbol.value >= 0 &&
               symbol.value <= isa.cellCount && inMemory(symbol.address(), symbol.cells);
    };
    return inMemory(program.entry) && inMemory(program.origin, program.cells.size()) &&
           program.kinds.size() == program.cells.size() && areCells(isa, program.cells) &&
           std::ranges::all_of(program.kinds,
                               [](auto kind) { return kind <= CellKind::unknown; }) &&
           std::ranges::all_of(program.symbols, isValidSymbol) &&
           std::ranges::all_of(program.lines, isValidSpan) &&
           std::ranges::is_sorted(program.lines, {}, &LineSpan::address) &&
           std::ranges::all_of(program.subroutines, inMemory, &Subroutine::entry) &&
           std::ranges::is_sorted(program.subroutines, {}, &Subroutine::entry) &&
           program.io <= IoMode::character;
}

bool isValidSetup(const Isa& isa, const Setup& setup) {
    return setup.io <= IoMode::character && setup.input.size() <= Journal::capacity &&
           areCells(isa, setup.input) &&
           std::ranges::all_of(setup.presets,
                               [&](const auto& preset) { return isValidAssignment(isa, preset); });
}

bool isValidJournal(const Isa& isa, const Journal& journal, Step end) {
    const auto isValidEdit = [&](const Edit& edit) {
        return edit.step <= end && isValidAssignment(isa, edit.assignment);
    };
    const auto isValidArrival = [&](const Arrival& arrival) {
        return arrival.input >= journal.firstInput && arrival.step <= end + Journal::longestDelay &&
               arrival.input - journal.firstInput < journal.input.size();
    };
    const std::vector<Arrival>& arrivals = journal.arrivals;
    return std::ranges::all_of(arrivals, isValidArrival) &&
           std::ranges::is_sorted(arrivals, {}, &Arrival::step) &&
           std::ranges::adjacent_find(arrivals, std::greater_equal{}, &Arrival::input) ==
               arrivals.end() &&
           journal.edits.size() + journal.input.size() <= Journal::capacity &&
           journal.firstInput < maxCount && areCells(isa, journal.input) &&
           std::ranges::all_of(journal.edits, isValidEdit) &&
           std::ranges::is_sorted(journal.edits, {}, &Edit::step);
}

bool isValidSnapshot(const Isa& isa, const Journal& journal, const Snapshot& snapshot) {
    const Processor& processor = snapshot.processor;
    for (std::size_t index = 0; index < maxRegisters; ++index) {
        const auto count = index < isa.registers.size() ? isa.registers[index].range.count : 1;
        if (processor.registers[index] >= count) return false;
    }
    const auto isValidCall = [&](const Call& call) {
        const bool namesException = call.kind >= Call::Kind::exception;
        return call.kind <= Call::Kind::interrupt &&
               (!namesException || call.exception < isa.exceptions.size()) &&
               std::max({call.site, call.returnAddress, call.entry}).value < isa.cellCount;
    };
    const auto isValidPage = [&](const auto& page) { return !page || areCells(isa, page->cells); };
    return processor.haltedAt.value < isa.cellCount && processor.outputs < maxCount &&
           processor.inputs >= journal.firstInput &&
           processor.inputs <= journal.firstInput + journal.input.size() &&
           snapshot.stack.calls.size() <= CallStack::capacity &&
           snapshot.stack.forgotten < maxCount &&
           std::ranges::all_of(snapshot.stack.calls, isValidCall) &&
           snapshot.pages.size() == (isa.cellCount + Page::size - 1) / Page::size &&
           std::ranges::all_of(snapshot.pages, isValidPage);
}

bool isValidHistory(const MachineRecord& record) {
    const auto& snapshots = record.snapshots;
    // Waking must not have to replay: a forged position could take years to reach.
    return std::ranges::adjacent_find(snapshots, std::greater_equal{}, &Snapshot::step) ==
               snapshots.end() &&
           std::ranges::binary_search(snapshots, record.position, {}, &Snapshot::step) &&
           snapshots.back().step() <= record.end && record.end.value < maxCount &&
           std::ranges::all_of(
               snapshots,
               [&](const Snapshot& snapshot) {
                   return isValidSnapshot(*record.program->isa, record.journal, snapshot);
               });
}

}  // namespace

void OutputLog::record(std::uint64_t start, std::span<const Cell> emitted) {
    if (emitted.empty()) return;
    if (start < first || start > first + values.size()) *this = {.first = start};
    const std::uint64_t known =
        std::min<std::uint64_t>(first + values.size() - start, emitted.size());
    values.insert(values.end(), emitted.begin() + static_cast<std::ptrdiff_t>(known),
                  emitted.end());
    if (values.size() > capacity) {
        first += values.size() - capacity;
        values.erase(values.begin(), values.end() - capacity);
    }
}

std::span<const Cell> OutputLog::upTo(std::uint64_t count) const {
    if (count < first || count > first + values.size()) return {};
    return std::span{values}.first(count - first);
}

void OutputLog::truncate(std::uint64_t count) {
    if (count < first) {
        *this = {.first = count};
    } else if (count - first < values.size()) {
        values.resize(count - first);
    }
}

Result<> validate(const MachineRecord& record) {
    const auto damaged = [](std::string_view part) {
        return fail(fmt::format("the machine's {} is damaged", part));
    };
    if (!record.program || record.program->isa == nullptr) return damaged("program");
    const Isa& isa = *record.program->isa;
    if (record.isaRevision != isa.revision) {
        return fail(fmt::format("the machine ran on revision {} of {}, and this is revision {}",
                                record.isaRevision, isa.id, isa.revision));
    }
    if (!isValidProgram(*record.program)) return damaged("program");
    if (!isValidSetup(isa, record.setup)) return damaged("setup");
    if (!isValidJournal(isa, record.journal, record.end)) return damaged("journal");
    if (!isValidHistory(record)) return damaged("history");
    const auto isValidBookmark = [&](const Bookmark& bookmark) {
        return bookmark.name.size() <= Bookmark::maxNameBytes && bookmark.step <= record.end;
    };
    if (record.bookmarks.size() > Bookmark::maxCount ||
        !std::ranges::all_of(record.bookmarks, isValidBookmark)) {
        return damaged("list of bookmarks");
    }
    const auto isOutput = [&](Cell packed) {
        return packed < OutputValue::styleCount * isa.cellRange.count;
    };
    if (record.output.values.size() > OutputLog::capacity || record.output.first >= maxCount ||
        !std::ranges::all_of(record.output.values, isOutput)) {
        return damaged("output");
    }
    return {};
}

}  // namespace steplab
