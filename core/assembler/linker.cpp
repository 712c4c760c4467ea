#include "core/assembler/linker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <set>

#include "core/assembler/memory_layout.hpp"
#include "core/assembler/notation.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

/// Makes `cells` and `kinds` just long enough for the program's blocks, and leaves them unset.
void makeRoomForBlocks(Program& program) {
    if (program.blocks.empty()) return;
    Address end;
    for (const Block& block : program.blocks) end = std::max(end, block.origin + block.cells);
    program.origin = std::ranges::min(program.blocks, {}, &Block::origin).origin;
    program.cells.assign(end - program.origin, 0);
    program.kinds.assign(end - program.origin, CellKind::unset);
}

void copyBlock(const Block& block, const Program& from, Program& to) {
    for (Address at = block.origin; at < block.origin + block.cells; at = at + 1) {
        to.cells[at - to.origin] = from.cells[at - from.origin];
        to.kinds[at - to.origin] = from.kinds[at - from.origin];
    }
}

/// Warns once of each earlier file of the user's that a file overwrites.
void warnOfOverwriting(std::span<Assembly* const> files) {
    std::vector<const Program*> owners;
    for (Assembly* file : files) {
        const Program& program = file->program;
        if (program.isSystem) continue;
        owners.resize(std::max(owners.size(), program.origin.value + program.cells.size()));
        std::set<const Program*> reported{nullptr};
        for (const LineSpan& line : program.lines) {
            for (Address at = line.address; at < line.address + line.cells; at = at + 1) {
                const Program* earlier = std::exchange(owners[at.value], &program);
                if (!reported.insert(earlier).second) continue;
                const Diagnostic warning{
                    Diagnostic::Severity::warning, program.listing ? 1 : line.line, 1, 0,
                    fmt::format("{} overwrites what {} put at {}", inQuotes(program.name()),
                                inQuotes(earlier->name()), writeAddress(*program.isa, at))};
                file->diagnostics.insert(std::ranges::upper_bound(file->diagnostics, warning.line,
                                                                  {}, &Diagnostic::line),
                                         warning);
            }
        }
    }
}

template <class Element>
void appendFrom(FileIndex file, const std::vector<Element>& from, std::vector<Element>& to) {
    for (const Element& element : from) to.emplace_back(element).file = file;
}

}  // namespace

void link(Assembly& assembly, std::vector<Assembly> others) {
    std::vector<Assembly*> files;
    files.reserve(others.size() + 1);
    for (Assembly& other : others) files.push_back(&other);
    files.push_back(&assembly);
    const auto indexOf = [&](std::size_t n) {
        return static_cast<FileIndex>((n + 1) % files.size());
    };
    warnOfOverwriting(files);

    Program linked{assembly.program.isa};
    std::vector<Diagnostic> diagnostics;
    for (std::size_t n = 0; n < files.size(); ++n) {
        Assembly& file = *files[n];
        appendFrom(indexOf(n), file.program.blocks, linked.blocks);
        appendFrom(indexOf(n), file.program.lines, linked.lines);
        if (&file != &assembly && !file.diagnostics.empty()) {
            const auto source = std::make_shared<const Diagnostic::Source>(
                Diagnostic::Source{file.program.path, file.program.source});
            for (Diagnostic& diagnostic : file.diagnostics) diagnostic.source = source;
        }
        appendFrom(indexOf(n), file.diagnostics, diagnostics);
    }
    makeRoomForBlocks(linked);
    for (const Assembly* file : files) {
        for (const Block& block : file->program.blocks) copyBlock(block, file->program, linked);
    }
    linked.lines = overlayLines(linked.lines);

    // Lookups prefer the first of equal symbols, so those of the last file to be loaded come first.
    for (std::size_t n = files.size(); n-- > 0;)
        appendFrom(indexOf(n), files[n]->program.symbols, linked.symbols);
    for (Assembly& other : others) linked.others.push_back(std::move(other.program));
    std::erase_if(linked.symbols, [&](const Symbol& symbol) {
        const LineSpan* line =
            symbol.kind == Symbol::Kind::constant ? nullptr : linked.lineAt(symbol.address());
        return linked.file(symbol.file).isSystem && line != nullptr && line->file != symbol.file;
    });
    linked.symbols.shrink_to_fit();

    linked.ignoresPrivilege = assembly.program.ignoresPrivilege;
    linked.io = assembly.program.io;
    linked.entry = assembly.program.entry;
    static_cast<SourceFile&>(linked) = std::move(assembly.program);
    assembly = {std::move(linked), std::move(diagnostics)};
}

Program ownPart(const Program& program) {
    if (program.others.empty()) return program;
    Program own{program.isa};
    static_cast<SourceFile&>(own) = program;
    own.ignoresPrivilege = program.ignoresPrivilege;
    own.io = program.io;
    own.origin = own.entry = program.entry;
    const auto isOwn = [](const auto& element) { return element.file == 0; };
    std::ranges::copy_if(program.symbols, std::back_inserter(own.symbols), isOwn);
    std::ranges::copy_if(program.lines, std::back_inserter(own.lines), isOwn);
    std::ranges::copy_if(program.blocks, std::back_inserter(own.blocks), isOwn);
    if (program.blocks.empty()) own.blocks = runsOf(own.lines);
    makeRoomForBlocks(own);
    for (const Block& block : own.blocks) copyBlock(block, program, own);
    std::ranges::copy_if(program.subroutines, std::back_inserter(own.subroutines),
                         [&](const Subroutine& it) { return own.lineAt(it.entry) != nullptr; });
    return own;
}

Program blockOf(const Program& program, const Block& block) {
    Program part{program.isa};
    part.entry = block.origin;
    part.blocks = {block};
    makeRoomForBlocks(part);
    copyBlock(block, program, part);
    part.lines = {{1, block.origin, block.cells}};
    std::ranges::copy_if(program.symbols, std::back_inserter(part.symbols),
                         [&](const Symbol& symbol) {
                             return symbol.kind != Symbol::Kind::constant &&
                                    part.lineAt(symbol.address()) != nullptr;
                         });
    return part;
}

}  // namespace steplab::assembler
