#include <algorithm>
#include <array>

#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/resume_request.hpp"

namespace steplab::gdb {
namespace {

/// Returns the request whose File-I/O call gdb is serving, if the address is in that call's buffer.
std::shared_ptr<ResumeRequest> requestOwningBuffer(const std::shared_ptr<PendingRequest>& pending,
                                                   ByteAddress address) {
    auto request = std::dynamic_pointer_cast<ResumeRequest>(pending);
    return request && request->isInFileCall() && address >= inputBuffer ? request : nullptr;
}

void readMemory(Session& session, Fields& fields) {
    const ByteAddress start{fields.number32()};
    const auto length = std::min<std::uint64_t>(fields.expect(',').number(), maxReplyData);
    if (!fields.isComplete()) return session.refuseMalformed();

    if (const auto request = requestOwningBuffer(session.pending(), start)) {
        return session.reply(toHex(request->readBuffer(start - inputBuffer, length)));
    }
    Attachment& attachment = session.attachment();
    session.advice.noteRead(attachment.machine(), start, length);
    std::string bytes = readBytes(attachment.isa(), attachment.state(), start, length);
    if (bytes.empty()) return session.refuse({"that is outside the machine's memory"});

    // lldb reads 512 bytes at a time, and shows zeros for all of a block that comes back short.
    if (session.client.isLldb) bytes.resize(length);

    // gdb reads half a cell to look for an `int3` under a new breakpoint. If it saw one, it would
    // later skip that instruction.
    const bool isProbe = length < attachment.isa().cellBytes() &&
                         cellStartingAt(attachment.isa(), start).has_value();
    if (isProbe && littleEndian(bytes) == int3) return session.refuse({"read the whole cell"});
    session.reply(toHex(bytes));
}

template <std::string (Fields::*readData)()>
void writeMemory(Session& session, Fields& fields) {
    const ByteAddress start{fields.number32()};
    const std::uint64_t length = fields.expect(',').number();
    const std::string bytes = (fields.expect(':').*readData)();
    if (!fields.isComplete() || bytes.size() != length) return session.refuseMalformed();
    if (bytes.empty()) return session.reply("OK");

    if (const auto request = requestOwningBuffer(session.pending(), start)) {
        const Result<> filled = request->fillBuffer(start - inputBuffer, bytes);
        return filled ? session.reply("OK") : session.refuse(filled.error());
    }
    if (!session.target.hasMachine()) return session.refuse({session.target.whyNoMachine()});
    Attachment& attachment = session.attachment();
    const auto edits = editsForBytes(attachment.isa(), attachment.state(), start, bytes);
    if (!edits) return session.refuse(edits.error());
    session.editAndReply(*edits);
}

}  // namespace

std::span<const Handler> memoryPackets() {
    // A write may be typed input, which must be taken even if the machine has just gone.
    static constexpr auto handlers = std::to_array<Handler>({
        {"m", Needs::machine, readMemory},
        {"M", Needs::machineIfAny, writeMemory<&Fields::hexBytes>},
        {"X", Needs::machineIfAny, writeMemory<&Fields::binary>},
    });
    return handlers;
}

}  // namespace steplab::gdb
