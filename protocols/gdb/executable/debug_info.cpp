#include "protocols/gdb/executable/debug_info.hpp"

#include <algorithm>
#include <set>

#include "core/assembler/code_map.hpp"

namespace steplab::gdb {
namespace {

/// Adds underscores to a name of ours until no label of the program has it.
std::string unusedName(const Program& program, std::string name) {
    std::set<std::size_t> takenLengths;
    for (const Symbol& symbol : program.symbols) {
        if (symbol.name.starts_with(name) &&
            symbol.name.find_first_not_of('_', name.size()) == name.npos) {
            takenLengths.insert(symbol.name.size());
        }
    }
    while (takenLengths.contains(name.size())) name += '_';
    return name;
}

/// Every instruction has a row. So has data that an instruction runs into, which may be a slot that
/// the program fills with code. A halt's row takes in the next cell, where the pc comes to rest.
std::vector<DebugInfo::LineRow> rowsOf(const Program& program) {
    const Isa& isa = *program.isa;
    std::vector<DebugInfo::LineRow> rows;
    const auto add = [&](int line, Address begin, Address end) {
        end = std::min(end, Address{isa.cellCount});
        rows.push_back({line, byteAddress(isa, begin), byteAddress(isa, end)});
    };
    for (const LineSpan& span : program.lines) {
        if (!span.isCode || span.cells == 0) continue;
        const Address end = span.address + span.cells;
        const LineSpan* next = program.lineAt(end);
        if (next && next->isCode) {
            add(span.line, span.address, end);
            continue;
        }
        const Instruction* instruction = assembler::loadedInstruction(program, span.address);
        const Flow flow = instruction ? instruction->flow : Flow::next;
        add(span.line, span.address, flow == Flow::halt ? end + 1 : end);
        if (next && flow != Flow::halt && flow != Flow::jump && flow != Flow::ret) {
            add(next->line, end, next->address + next->cells);
        }
    }
    return rows;
}

/// A function ends with its last line row, so that the data after it keeps its own names.
std::vector<DebugInfo::NamedRange> functionsOf(const Program& program,
                                               const std::vector<DebugInfo::LineRow>& rows) {
    const Isa& isa = *program.isa;
    std::vector<DebugInfo::NamedRange> functions;
    for (auto at = program.subroutines.begin(); at != program.subroutines.end(); ++at) {
        const ByteAddress begin = byteAddress(isa, at->entry);
        const ByteAddress limit =
            at + 1 == program.subroutines.end() ? memoryEnd(isa) : byteAddress(isa, at[1].entry);
        const auto after = std::ranges::lower_bound(rows, limit, {}, &DebugInfo::LineRow::begin);
        const ByteAddress rowsEnd = after == rows.begin() ? begin : std::min(after[-1].end, limit);

        std::string name = at->name;
        if (at->entry == program.entry) {
            const auto label = std::ranges::find(program.symbols, name, &Symbol::name);
            const bool isTaken = label != program.symbols.end() && label->address() != at->entry;
            if (isTaken) name = unusedName(program, name);
        }
        functions.push_back({std::move(name), begin, std::max(rowsEnd, begin + isa.cellBytes())});
    }
    return functions;
}

}  // namespace

std::string memoryName(const Program& program) {
    return unusedName(program, "mem");
}

DebugInfo debugInfoOf(const Program& program) {
    const Isa& isa = *program.isa;
    DebugInfo debugInfo{
        .rows = rowsOf(program),
        .memory = {memoryName(program), ByteAddress{0}, memoryEnd(isa)},
        // gdb looks a caller up by the byte before its return address.
        .outermost = {unusedName(program, "_start"), outermostReturn - 4, outermostReturn + 4},
    };
    debugInfo.functions = functionsOf(program, debugInfo.rows);

    std::set<std::string_view> functionNames;
    for (const DebugInfo::NamedRange& function : debugInfo.functions)
        functionNames.insert(function.name);
    for (const Symbol& symbol : program.symbols) {
        if (symbol.kind == Symbol::Kind::constant || functionNames.contains(symbol.name)) continue;
        const ByteAddress begin = byteAddress(isa, symbol.address());
        if (begin >= memoryEnd(isa)) continue;
        if (symbol.kind == Symbol::Kind::code) {
            debugInfo.labels.push_back({symbol.name, begin, begin});
        } else {
            const ByteAddress end = byteAddress(isa, symbol.address() + std::max(symbol.cells, 1U));
            debugInfo.variables.push_back({symbol.name, begin, std::min(end, memoryEnd(isa))});
        }
    }
    return debugInfo;
}

SourceFile sourceFileOf(const Program& program) {
    const std::size_t slash = program.path.find_last_of("/\\");
    SourceFile file{".", program.path};
    if (slash != std::string::npos) {
        file = {program.path.substr(0, std::max<std::size_t>(slash, 1)),
                program.path.substr(slash + 1)};
    }
    if (file.name.find_first_not_of('.') == std::string::npos) file.name = "program";
    // The image itself must not be mistaken for its listing.
    if (program.listing) file.name += ".lst";
    return file;
}

}  // namespace steplab::gdb
