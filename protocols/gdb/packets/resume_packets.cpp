#include <algorithm>
#include <array>

#include "protocols/gdb/packets/handlers.hpp"
#include "protocols/gdb/resume_request.hpp"

namespace steplab::gdb {
namespace {

/// Resuming at another address is obsolete: gdb writes the pc instead.
template <Goal::Kind kind>
void resume(Session& session, Fields& fields) {
    if (!fields.isComplete()) return session.refuseMalformed();
    ResumeRequest::start(session, {kind});
}

/// A guest has no signals, so the one that gdb passes on after a fault is dropped.
template <Goal::Kind kind>
void resumeWithSignal(Session& session, Fields& fields) {
    fields.number();
    resume<kind>(session, fields);
}

/// Returns the first cell that starts at or after a byte, or the end of memory.
Address cellFrom(const Isa& isa, ByteAddress address) {
    return Address{(std::min(address, memoryEnd(isa)).value + isa.cellBytes() - 1) /
                   isa.cellBytes()};
}

/// There is one thread, so the first action is the one that counts.
void resumeByVCont(Session& session, Fields& fields) {
    Fields action{Fields{fields.expect(';').until(';')}.until(':')};
    if (action.accept("c")) return resume<Goal::Kind::run>(session, action);
    if (action.accept("s")) return resume<Goal::Kind::step>(session, action);
    if (action.accept("C")) return resumeWithSignal<Goal::Kind::run>(session, action);
    if (action.accept("S")) return resumeWithSignal<Goal::Kind::step>(session, action);

    const ByteAddress begin{action.expect('r').number32()};
    const ByteAddress end{action.expect(',').number32()};
    if (!action.isComplete()) return session.refuseMalformed();
    if (!session.target.attachment()) return session.refuse({session.target.whyNoMachine()});
    const Isa& isa = session.attachment().isa();
    ResumeRequest::start(session,
                         {Goal::Kind::stepRange, cellFrom(isa, begin), cellFrom(isa, end)});
}

/// gdb answers a File-I/O call with `F`, then `COUNT` or `-1,ERRNO`, then `,C` after a Ctrl-C.
void finishFileCall(Session& session, Fields& fields) {
    const auto request = std::dynamic_pointer_cast<ResumeRequest>(session.pending());
    if (!request || !request->isInFileCall()) return session.refuse({"no input was asked for"});
    const bool hasFailed = fields.accept("-");
    const std::uint64_t count = fields.number();
    if (fields.accept(",")) fields.number();
    const bool wasInterrupted = fields.accept(",C");
    if (!fields.isComplete()) return session.refuseMalformed();
    request->finishCall(hasFailed ? std::nullopt : std::optional{count}, wasInterrupted);
}

}  // namespace

std::span<const Handler> resumePackets() {
    using enum Goal::Kind;
    static constexpr auto handlers = std::to_array<Handler>({
        {"c", Needs::machineIfAny, resume<run>},
        {"s", Needs::machineIfAny, resume<step>},
        {"C", Needs::machineIfAny, resumeWithSignal<run>},
        {"S", Needs::machineIfAny, resumeWithSignal<step>},
        {"bc", Needs::machineIfAny, resume<runBack>},
        {"bs", Needs::machineIfAny, resume<stepBack>},
        {"vCont", Needs::machineIfAny, resumeByVCont},
        {.name = "vCont?", .fixedReply = "vCont;c;C;s;S;r"},
        {"F", Needs::nothing, finishFileCall},
    });
    return handlers;
}

}  // namespace steplab::gdb
