#include <fmt/core.h>

#include <array>

#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {
namespace {

/// This bounds all conditions at one address. gdb compiles a comparison to about 15 bytes.
constexpr std::size_t maxConditionBytes = 1024;

/// Reads `TYPE,ADDRESS,LENGTH`. The result is empty for an unknown type.
std::optional<RequestedBreakpoint> readBreakpoint(Fields& fields) {
    const std::uint64_t type = fields.number();
    const ByteAddress address{fields.expect(',').number32()};
    const std::uint32_t length = fields.expect(',').number32();
    if (type > static_cast<std::uint64_t>(RequestedBreakpoint::Kind::access)) return std::nullopt;
    RequestedBreakpoint breakpoint{static_cast<RequestedBreakpoint::Kind>(type), address};
    if (!breakpoint.isOnCode()) breakpoint.length = length;
    return breakpoint;
}

/// Reads `;XLENGTH,BYTECODE`, then more of them with or without the semicolon.
Result<std::vector<AgentExpression>> readConditions(const Isa& isa, Fields& fields) {
    std::vector<AgentExpression> conditions;
    std::size_t total = 0;
    while (fields.accept(";X") || fields.accept("X")) {
        const std::uint64_t length = fields.number();
        const std::string bytecode = fields.expect(',').hexBytes();
        if (bytecode.size() != length) return fail("the condition's length is wrong");
        total += bytecode.size();
        if (total > maxConditionBytes) {
            return fail(fmt::format("conditions may have at most {} bytes", maxConditionBytes));
        }
        auto condition = AgentExpression::parse(isa, bytecode);
        if (!condition) return fail(condition.error());
        conditions.push_back(std::move(*condition));
    }
    return conditions;
}

/// Both packets succeed on a machine that is gone, or gdb would never resume and learn of it.
void insertBreakpoint(Session& session, Fields& fields) {
    const std::optional<RequestedBreakpoint> breakpoint = readBreakpoint(fields);
    if (!breakpoint) return session.reply("");
    if (!session.target.attachment()) return session.refuse({session.target.whyNoMachine()});
    Attachment& attachment = session.attachment();
    auto conditions = readConditions(attachment.isa(), fields);
    if (!conditions) return session.refuse(conditions.error());
    if (!fields.isComplete()) return session.refuseMalformed();

    std::optional<StandIn> standIn;
    if (breakpoint->isOnCode() && !attachment.detachReason()) {
        const Program& program = attachment.machine().program();
        standIn = findStandIn(program, attachment.state(), breakpoint->address);
        if (!standIn) session.advice.noteBreakpoint(program, breakpoint->address, false);
    }
    const Result<> inserted = standIn ? attachment.breakpoints.insert(*breakpoint, *standIn)
                                      : attachment.breakpoints.insert(attachment.isa(), *breakpoint,
                                                                      std::move(*conditions));
    if (!inserted) return session.refuse(inserted.error());
    const Result<> fits =
        session.held.set(HeldMemory::Part::breakpoints, attachment.breakpoints.footprint());
    if (!fits) attachment.breakpoints.remove(*breakpoint);
    if (!attachment.detachReason()) attachment.debugger().rulesChanged(attachment);
    fits ? session.reply("OK") : session.refuseWithText(fits.error());
}

void removeBreakpoint(Session& session, Fields& fields) {
    const std::optional<RequestedBreakpoint> breakpoint = readBreakpoint(fields);
    if (!breakpoint) return session.reply("");
    if (!fields.isComplete()) return session.refuseMalformed();
    if (session.target.hasMachine()) {
        Attachment& attachment = session.attachment();
        attachment.breakpoints.remove(*breakpoint);
        attachment.debugger().rulesChanged(attachment);
    }
    session.reply("OK");
}

}  // namespace

std::span<const Handler> breakpointPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"Z", Needs::machineIfAny, insertBreakpoint},
        {"z", Needs::machineIfAny, removeBreakpoint},
    });
    return handlers;
}

}  // namespace steplab::gdb
