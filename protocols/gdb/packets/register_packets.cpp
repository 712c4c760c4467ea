#include <array>

#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/registers.hpp"

namespace steplab::gdb {
namespace {

/// The client knows this many of our registers, and `g` and `G` carry exactly those.
std::size_t knownRegisterCount(const Session& session) {
    return session.client.readsXml ? registerCount(session.attachment().isa())
                                   : generalRegisterCount;
}

void readAllRegisters(Session& session, Fields& fields) {
    if (!fields.isComplete()) return session.refuseMalformed();
    Attachment& attachment = session.attachment();
    std::string hex;
    for (std::size_t number = 0; number < knownRegisterCount(session); ++number) {
        hex += registerHex(attachment.isa(), attachment.state(), number);
    }
    session.reply(hex);
}

void readRegister(Session& session, Fields& fields) {
    const std::uint64_t number = fields.number();
    if (!fields.isComplete()) return session.refuseMalformed();
    Attachment& attachment = session.attachment();
    if (number < knownRegisterCount(session)) {
        return session.reply(registerHex(attachment.isa(), attachment.state(), number));
    }
    if (session.client.readsXml) return session.refuse({"there is no such register"});
    session.reply("xxxxxxxx");
}

/// A guest register may appear twice, as itself and as its mirror, so only a changed value is an
/// edit.
void writeAllRegisters(Session& session, Fields& fields) {
    const std::string bytes = fields.hexBytes();
    if (!fields.isComplete()) return session.refuseMalformed();
    Attachment& attachment = session.attachment();
    std::vector<Assignment> edits;
    std::string_view rest = bytes;
    for (std::size_t number = 0; number < knownRegisterCount(session); ++number) {
        const std::string_view value = rest.substr(0, registerBytes(attachment.isa(), number));
        rest.remove_prefix(value.size());
        const auto edit = registerEdit(attachment.isa(), attachment.state(), number, value);
        if (!edit) return session.refuse(edit.error());
        if (*edit && toHex(value) != registerHex(attachment.isa(), attachment.state(), number))
            edits.push_back(**edit);
    }
    if (!rest.empty()) return session.refuseMalformed();
    session.editAndReply(edits);
}

/// gdb takes the byte 0xCC under a breakpoint for an `int3`, and moves the pc past it. Where cells
/// are wider than a byte, `readMemory` hides that byte instead.
bool skipsInt3(const State& state, const Isa& isa, Assignment edit) {
    return isa.cellBytes() == 1 && state.memory[state.pc()] == int3 &&
           edit == Assignment{pcPlace, state.pc().value + 1};
}

void writeRegister(Session& session, Fields& fields) {
    const std::uint64_t number = fields.number();
    const std::string bytes = fields.expect('=').hexBytes();
    if (!fields.isComplete()) return session.refuseMalformed();
    if (number >= knownRegisterCount(session)) {
        // Without our description gdb assumes Linux, and writes `orig_eax` along with the pc.
        if (!session.client.readsXml) return session.reply("OK");
        return session.refuse({"there is no such register"});
    }

    Attachment& attachment = session.attachment();
    const auto edit = registerEdit(attachment.isa(), attachment.state(), number, bytes);
    if (!edit) return session.refuseWithText(edit.error());
    if (!*edit) return session.reply("OK");
    if (number == eipNumber && skipsInt3(attachment.state(), attachment.isa(), **edit)) {
        attachment.pcWrite = Attachment::PcWrite::int3Skip;
        return session.reply("OK");
    }
    if ((*edit)->place == pcPlace) attachment.pcWrite = Attachment::PcWrite::jump;
    session.editAndReply(std::array{**edit});
}

}  // namespace

std::span<const Handler> registerPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"g", Needs::machine, readAllRegisters},
        {"G", Needs::machine, writeAllRegisters},
        {"p", Needs::machine, readRegister},
        {"P", Needs::machine, writeRegister},
    });
    return handlers;
}

}  // namespace steplab::gdb
