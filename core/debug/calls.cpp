#include "core/debug/calls.hpp"

#include <ranges>

#include "core/isa/transfers/execution.hpp"

namespace steplab {

bool isOwnCode(const Program& program, Address address) {
    const CellKind kind = program.kindAt(address);
    return (kind == CellKind::code || kind == CellKind::unknown) && !program.isSystemAt(address);
}

Address userFocus(const Program& program, const State& state) {
    if (!program.isSystemAt(state.focus())) return state.focus();
    for (const Call& call : state.stack.calls | std::views::reverse) {
        if (!program.isSystemAt(call.site)) return call.site;
    }
    return state.focus();
}

std::uint64_t userDepth(const Program& program, const State& state) {
    if (!program.isSystemAt(state.focus())) return state.stack.depth();
    std::uint64_t depth = state.stack.depth();
    for (const Call& call : state.stack.calls | std::views::reverse) {
        --depth;
        if (!program.isSystemAt(call.site)) return depth;
    }
    return state.stack.depth();
}

std::string describeKind(const Isa& isa, const Call& call) {
    switch (call.kind) {
        case Call::Kind::trap: return "trap";
        case Call::Kind::exception: return isa.exceptions[call.exception].name + " exception";
        case Call::Kind::interrupt: return isa.exceptions[call.exception].name + " interrupt";
        case Call::Kind::subroutine: break;
    }
    return {};
}

bool hasHaltedInTrap(const Program& program, const State& state) {
    if (!state.processor.halted || !program.isSystemAt(state.focus())) return false;
    const auto decoded = decodeAt(*program.isa, state.memory, userFocus(program, state));
    return decoded && decoded->format->instruction->flow == Flow::trap;
}

std::string_view describeSystemHalt(const Program& program, const State& state) {
    if (!program.isSystemAt(state.focus())) return {};
    return "The operating system changed some registers as it halted. Step back to see yours.";
}

const Call* openException(const State& state) {
    for (const Call& call : state.stack.calls | std::views::reverse) {
        if (call.kind == Call::Kind::exception) return &call;
    }
    return nullptr;
}

}  // namespace steplab
