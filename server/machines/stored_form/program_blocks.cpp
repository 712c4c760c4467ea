#include "server/machines/stored_form/program_blocks.hpp"

#include "core/isa/library.hpp"
#include "protocols/archive/archive.hpp"
#include "server/machines/stored_form/lists.hpp"

namespace steplab::stored_form {
namespace {

/// This is above the longest list of any program, and as high as an exported machine may go.
constexpr std::size_t maxProgramElements = 4 * Journal::capacity;

void writeText(ByteWriter& out, const SourceFile& file) {
    out.text(file.path);
    out.text(file.source);
    out.numbers(file.listing.has_value());
    if (file.listing) out.text(*file.listing);
}

void readText(ByteReader& in, SourceFile& file) {
    file.path = in.text();
    file.source = in.text();
    if (in.number<bool>()) file.listing = in.text();
}

void writeNames(ByteWriter& out, const Program& program) {
    out.numbers(program.symbols.size());
    for (const Symbol& symbol : program.symbols) {
        out.text(symbol.name);
        out.numbers(symbol.kind, symbol.value, symbol.cells, symbol.line);
    }
    out.numbers(program.lines.size());
    for (const LineSpan& span : program.lines) {
        out.numbers(span.line, span.address.value, span.cells, span.isCode);
    }
    out.numbers(program.subroutines.size());
    for (const Subroutine& subroutine : program.subroutines) {
        out.text(subroutine.name);
        out.numbers(subroutine.entry.value);
    }
}

void readNames(ByteReader& in, Program& program) {
    program.symbols.resize(in.count(maxProgramElements));
    for (Symbol& symbol : program.symbols) {
        symbol = {.name = std::string{in.text()},
                  .kind = in.number(Symbol::Kind::constant),
                  .value = static_cast<std::int64_t>(in.number()),
                  .cells = in.number<std::uint32_t>(),
                  .line = in.number<int>()};
    }
    program.lines.resize(in.count(maxProgramElements));
    for (LineSpan& span : program.lines) {
        span = {.line = in.number<int>(),
                .address = Address{in.number<std::uint32_t>()},
                .cells = in.number<std::uint32_t>(),
                .isCode = in.number<bool>()};
    }
    program.subroutines.resize(in.count(maxProgramElements));
    for (Subroutine& subroutine : program.subroutines) {
        subroutine = {.name = std::string{in.text()}, .entry = Address{in.number<std::uint32_t>()}};
    }
}

void writeOtherFiles(ByteWriter& out, const Program& program) {
    out.numbers(program.ignoresPrivilege, program.others.size());
    for (const SourceFile& file : program.others) {
        writeText(out, file);
        out.numbers(file.isSystem);
    }
    for (const Symbol& symbol : program.symbols) out.numbers(symbol.file);
    for (const LineSpan& span : program.lines) out.numbers(span.file);
}

void readOtherFiles(ByteReader& in, Program& program) {
    program.ignoresPrivilege = in.number<bool>();
    program.others.resize(in.count(std::numeric_limits<FileIndex>::max() - 1));
    for (SourceFile& file : program.others) {
        readText(in, file);
        file.isSystem = in.number<bool>();
    }
    for (Symbol& symbol : program.symbols) symbol.file = in.number<FileIndex>();
    for (LineSpan& span : program.lines) span.file = in.number<FileIndex>();
}

}  // namespace

Block encodeProgram(const Program& program, int isaRevision) {
    ByteWriter out;
    out.text(storedNameOf(*program.isa));
    out.numbers(isaRevision);
    writeText(out, program);
    out.numbers(program.io, program.origin.value, program.entry.value, program.cells.size());
    for (std::size_t index = 0; index < program.cells.size(); ++index) {
        out.numbers(program.cells[index], program.kinds[index]);
    }
    writeNames(out, program);
    if (archive::needsExtendedFormat(program)) writeOtherFiles(out, program);
    return Block{std::move(out.bytes)};
}

Result<> decodeProgram(std::string_view bytes, MachineRecord& record) {
    ByteReader in{bytes};
    const Result<IsaPtr> isa = isaOfStoredName(in.text());
    if (!isa) return fail(isa.error());
    record.isaRevision = in.number<int>();

    Program program{*isa};
    readText(in, program);
    program.io = in.number(IoMode::character);
    program.origin = Address{in.number<std::uint32_t>()};
    program.entry = Address{in.number<std::uint32_t>()};
    for (std::size_t left = in.count((*isa)->cellCount); left > 0; --left) {
        program.cells.push_back(in.number<Cell>());
        program.kinds.push_back(in.number(CellKind::unknown));
    }
    readNames(in, program);
    if (in.hasMore()) readOtherFiles(in, program);
    if (!in.isDone()) return fail("the machine's program is damaged");
    record.program = std::make_shared<const Program>(std::move(program));

    // Core checks only whole records, so the program is checked in one that has no past.
    return validate({.program = record.program,
                     .isaRevision = record.isaRevision,
                     .snapshots = {State{(*isa)->cellCount}.capture()}});
}

Block encodeSetup(const Setup& setup) {
    ByteWriter out;
    out.numbers(setup.io);
    writeAll<Cell>(out, setup.input);
    writeAll<Assignment>(out, setup.presets);
    return Block{std::move(out.bytes)};
}

Setup readSetup(ByteReader& in) {
    Setup setup{.io = in.number(IoMode::character)};
    readAll(in, setup.input, Journal::capacity);
    readAll(in, setup.presets, SIZE_MAX);
    return setup;
}

}  // namespace steplab::stored_form
