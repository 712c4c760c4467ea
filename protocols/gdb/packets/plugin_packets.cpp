// The plug-in, clients/gdb/steplab.py, sends these packets.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/assembler/disassembler.hpp"
#include "core/debug/calls.hpp"
#include "core/isa/values.hpp"
#include "core/text/line_map.hpp"
#include "protocols/gdb/executable/debug_info.hpp"
#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {
namespace {

/// Following a changed line compares it with hundreds of others.
constexpr std::size_t mostQuickLines = 64;

/// Replies with the executable's path, and the directory and name of the source.
void describeProgram(Session& session, Fields& /*fields*/) {
    session.client.hasPlugin = true;
    const auto& program = session.attachment().machine().sharedProgram();
    const SourcePlace source = sourcePlaceOf(*program);
    session.reply(fmt::format("{};{};{}", toHex(session.files.executablePath(program)),
                              toHex(source.directory), toHex(source.name)));
}

/// Replies with the directory and the name of each file that is loaded with the program.
void describeOtherFiles(Session& session, Fields& /*fields*/) {
    std::string reply;
    for (const SourceFile& other : session.attachment().machine().program().others) {
        const SourcePlace source = sourcePlaceOf(other);
        reply += fmt::format("{}{};{}", reply.empty() ? "" : ";", toHex(source.directory),
                             toHex(source.name));
    }
    session.reply(reply);
}

/// Replies with what opened each frame, from the newest on. That is empty for a plain call.
void describeFrames(Session& session, Fields& /*fields*/) {
    const Attachment& attachment = session.attachment();
    std::string reply;
    for (const Call& call : shownCalls(attachment.isa(), attachment.state())) {
        reply.insert(0, toHex(describeKind(attachment.isa(), call)) + ';');
    }
    session.reply(reply);
}

/// Replies with the length and the text of the instruction at a byte address.
void describeInstruction(Session& session, Fields& fields) {
    const ByteAddress address{fields.expect(':').number32()};
    if (!fields.isComplete()) return session.refuseMalformed();
    const Machine& machine = session.attachment().machine();
    const Isa& isa = machine.isa();
    if (address >= memoryEnd(isa)) return session.refuse({"that is outside the machine's memory"});

    const std::optional<Address> cell = cellStartingAt(isa, address);
    if (!cell) return session.reply("1;" + toHex("(the middle of a cell)"));
    const Disassembly code = disassemble(machine.program(), *cell, machine.state().memory);
    session.reply(fmt::format("{:x};{}", code.cells * isa.cellBytes(), toHex(code.text)));
}

/// Says whether gdb must read the machine again, and assumes that it then does.
void takeStaleFlag(Session& session, Fields& /*fields*/) {
    session.reply(std::exchange(session.attachment().isCacheStale, false) ? "1" : "0");
}

void tellIfEdited(Session& session, Fields& /*fields*/) {
    session.reply(session.target.isSourceEdited() ? "1" : "0");
}

/// Says whether starting again would lose nothing: no step, no edit and no typed input.
void tellIfUntouched(Session& session, Fields& /*fields*/) {
    const Machine& machine = session.attachment().machine();
    const bool isUntouched = machine.timeline().end() == Step{} && machine.revision() == 0 &&
                             machine.timeline().journal().edits.empty();
    session.reply(isUntouched ? "1" : "0");
}

/// Maps lines of the program whose symbols gdb has to lines of the machine's present program. They
/// are in its own file, unless `:FILE` comes first.
void followLines(Session& session, Fields& fields) {
    const std::uint32_t file = fields.accept(":") ? fields.number32() : 0;
    std::vector<int> lines;
    while (fields.accept(";")) {
        lines.push_back(static_cast<int>(std::min<std::uint64_t>(fields.number(), INT32_MAX)));
    }
    if (!fields.isComplete()) return session.refuseMalformed();

    const auto& program = session.attachment().machine().sharedProgram();
    if (file >= program->fileCount()) return session.refuse({"there is no such file"});
    const std::vector<VirtualFiles::Contents>& sources = session.files.served.sources;
    const VirtualFiles::Contents served = file < sources.size() ? sources[file] : nullptr;
    const std::string_view text = program->file(static_cast<FileIndex>(file)).text();
    const bool isQuick = std::max(text.size(), served ? served->size() : 0) <= Worker::quickBytes &&
                         lines.size() <= mostQuickLines;
    session.compute(
        isQuick,
        [program, text, served, lines = std::move(lines)] {
            const LineMap map{served ? std::string_view{*served} : text, text};
            std::string followed;
            for (const int line : lines)
                followed += fmt::format("{}{:x}", followed.empty() ? "" : ";", map.follow(line));
            return followed;
        },
        [&session](const std::string& followed) { session.reply(followed); });
}

/// The user has typed this number as a breakpoint's address.
void checkAddress(Session& session, Fields& fields) {
    const ByteAddress address{fields.expect(':').number32()};
    if (!fields.isComplete()) return session.refuseMalformed();
    session.advice.noteBreakpoint(session.attachment().machine().program(), address, true);
    session.reply("OK");
}

/// Replies with an expression for the cell at a code label, which gdb knows only as a function.
void describeLabelledCell(Session& session, Fields& fields) {
    const std::string name = fields.expect(':').hexBytes();
    if (!fields.isComplete()) return session.refuseMalformed();
    const Program& program = session.attachment().machine().program();
    const Symbol* label = program.findSymbol(name);
    const Subroutine* subroutine = program.findSubroutine(name);
    if (!label && !subroutine) return session.refuse({"no such label"});
    const Address cell = label ? label->address() : subroutine->entry;
    session.reply(
        toHex(fmt::format("{}[{}]", memoryName(program), formatAddress(*program.isa, cell))));
}

/// Replies with the text to show before the prompt.
void takeAdvice(Session& session, Fields& /*fields*/) {
    session.advice.noteEditAtPrompt(session.target.findEdited());
    session.reply(toHex(session.advice.take()));
}

}  // namespace

std::span<const Handler> pluginPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"qsteplab.Program", Needs::machine, describeProgram},
        {"qsteplab.Others", Needs::machine, describeOtherFiles},
        {"qsteplab.Frames", Needs::machine, describeFrames},
        {"qsteplab.Instruction", Needs::machine, describeInstruction},
        {"qsteplab.Stale", Needs::machine, takeStaleFlag},
        {"qsteplab.Edited", Needs::nothing, tellIfEdited},
        {"qsteplab.Untouched", Needs::machine, tellIfUntouched},
        {"qsteplab.Lines", Needs::machine, followLines},
        {"qsteplab.Address", Needs::machine, checkAddress},
        {"qsteplab.Cell", Needs::machine, describeLabelledCell},
        {"qsteplab.Advice", Needs::machine, takeAdvice},
    });
    return handlers;
}

}  // namespace steplab::gdb
