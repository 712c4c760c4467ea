#include "protocols/gdb/executable/debug_info.hpp"

#include <algorithm>
#include <set>

#include "core/assembler/code_map.hpp"
#include "protocols/gdb/stand_ins.hpp"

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
    const auto add = [&](const LineSpan& span, Address begin, Address end) {
        end = std::min(end, Address{isa.cellCount});
        const Subroutine* following = program.subroutineAt(end);
        const bool meetsFunction = following != nullptr && following->entry == end;
        rows.push_back({span.line, byteAddress(isa, begin),
                        meetsFunction ? functionStart(program, end) : byteAddress(isa, end),
                        span.file});
    };
    for (const LineSpan& span : program.lines) {
        if (!span.isCode || span.cells == 0) continue;
        const Address end = span.address + span.cells;
        const LineSpan* next = program.lineAt(end);
        if (next && next->isCode) {
            add(span, span.address, end);
            continue;
        }
        const Instruction* instruction = assembler::loadedInstruction(program, span.address);
        const Flow flow = instruction ? instruction->flow : Flow::next;
        add(span, span.address, flow == Flow::halt ? end + 1 : end);
        if (next && goesOn(flow)) add(*next, end, next->address + next->cells);
    }
    return rows;
}

/// A function ends with the last row of its file, so that the data after it keeps its own names.
std::vector<DebugInfo::NamedRange> functionsOf(const Program& program,
                                               const std::vector<DebugInfo::LineRow>& rows) {
    const Isa& isa = *program.isa;
    std::vector<DebugInfo::NamedRange> functions;
    for (auto at = program.subroutines.begin(); at != program.subroutines.end(); ++at) {
        const ByteAddress entry = byteAddress(isa, at->entry);
        const ByteAddress limit = at + 1 == program.subroutines.end()
                                      ? memoryEnd(isa)
                                      : functionStart(program, at[1].entry);
        const LineSpan* line = program.lineAt(at->entry);
        DebugInfo::NamedRange function{at->name, functionStart(program, at->entry),
                                       entry + isa.cellBytes(), line ? line->file : FileIndex{}};
        for (auto row = std::ranges::lower_bound(rows, entry, {}, &DebugInfo::LineRow::begin);
             row != rows.end() && row->begin < limit && row->file == function.file; ++row) {
            function.end = row->end;
        }
        function.end = std::min(function.end, limit);

        if (at->entry == program.entry) {
            const auto label = std::ranges::find(program.symbols, at->name, &Symbol::name);
            const bool isTaken = label != program.symbols.end() && label->address() != at->entry;
            if (isTaken) function.name = unusedName(program, at->name);
        } else if (program.file(function.file).isSystem) {
            // The plain name stays a label of the first instruction, where a breakpoint can be.
            function.name = "system " + at->name;
        }
        functions.push_back(std::move(function));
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

    std::set<std::pair<std::string_view, FileIndex>> functionNames;
    for (const DebugInfo::NamedRange& function : debugInfo.functions)
        functionNames.emplace(function.name, function.file);
    for (const Symbol& symbol : program.symbols) {
        // The user's own `LOOP` must not also mean one of the operating system.
        const Symbol* meant =
            program.file(symbol.file).isSystem ? program.findSymbol(symbol.name) : nullptr;
        if (meant != nullptr && meant->file != symbol.file && meant->name == symbol.name) continue;
        if (symbol.kind == Symbol::Kind::constant) {
            debugInfo.constants.push_back(symbol);
            continue;
        }
        const ByteAddress begin = byteAddress(isa, symbol.address());
        if (begin >= memoryEnd(isa) || functionNames.contains({symbol.name, symbol.file})) continue;
        if (symbol.kind == Symbol::Kind::code) {
            debugInfo.labels.push_back({symbol.name, begin, begin, symbol.file});
        } else {
            const ByteAddress end = byteAddress(isa, symbol.address() + std::max(symbol.cells, 1U));
            debugInfo.variables.push_back(
                {symbol.name, begin, std::min(end, memoryEnd(isa)), symbol.file});
        }
    }
    return debugInfo;
}

SourcePlace sourcePlaceOf(const SourceFile& source) {
    const std::size_t slash = source.path.find_last_of("/\\");
    SourcePlace file{".", source.path};
    if (slash != std::string::npos) {
        file = {source.path.substr(0, std::max<std::size_t>(slash, 1)),
                source.path.substr(slash + 1)};
    }
    if (file.name.find_first_not_of('.') == std::string::npos) file.name = "program";
    // The image itself must not be mistaken for its listing.
    if (source.listing) file.name += ".lst";
    return file;
}

}  // namespace steplab::gdb
