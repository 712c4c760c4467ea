#include <fmt/core.h>

#include <array>

#include "protocols/gdb/packets/handlers.hpp"

namespace steplab::gdb {
namespace {

/// For all conditions at one address. gdb compiles a comparison to about 15 bytes.
constexpr std::size_t maxConditionBytes = 1024;

/// `TYPE,ADDRESS,LENGTH`. Empty for a type that we do not have.
std::optional<Point> readPoint(Fields& fields) {
    const std::uint64_t type = fields.number();
    const ByteAddress address{fields.expect(',').number32()};
    const std::uint32_t length = fields.expect(',').number32();
    if (type > static_cast<std::uint64_t>(Point::Kind::access)) return std::nullopt;
    Point point{static_cast<Point::Kind>(type), address};
    if (!point.isBreakpoint()) point.length = length;
    return point;
}

/// `;XLENGTH,BYTECODE`, then more of them with or without the semicolon.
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
void insertPoint(Session& session, Fields& fields) {
    const std::optional<Point> point = readPoint(fields);
    if (!point) return session.reply("");
    if (!session.target.attachment()) return session.refuse({session.target.absence()});
    Attachment& seat = session.attachment();
    auto conditions = readConditions(seat.isa(), fields);
    if (!conditions) return session.refuse(conditions.error());
    if (!fields.isComplete()) return session.refuseMalformed();

    if (point->isBreakpoint() && !seat.loss()) {
        session.advice.noteBreakpoint(seat.machine().program(), point->address, false);
    }
    const Result<> inserted = seat.points.insert(seat.isa(), *point, std::move(*conditions));
    if (!inserted) return session.refuse(inserted.error());
    if (!seat.loss()) seat.debugger().rulesChanged(seat);
    session.reply("OK");
}

void removePoint(Session& session, Fields& fields) {
    const std::optional<Point> point = readPoint(fields);
    if (!point) return session.reply("");
    if (!fields.isComplete()) return session.refuseMalformed();
    if (session.target.hasMachine()) {
        Attachment& seat = session.attachment();
        seat.points.remove(*point);
        seat.debugger().rulesChanged(seat);
    }
    session.reply("OK");
}

}  // namespace

std::span<const Handler> breakpointPackets() {
    static constexpr auto handlers = std::to_array<Handler>({
        {"Z", Needs::machineIfAny, insertPoint},
        {"z", Needs::machineIfAny, removePoint},
    });
    return handlers;
}

}  // namespace steplab::gdb
