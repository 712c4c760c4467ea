#include "protocols/gdb/stand_ins.hpp"

namespace steplab::gdb {

ByteAddress functionStart(const Program& program, Address entry) {
    const Isa& isa = *program.isa;
    const bool isEarly = isa.cellBytes() > 1 && entry.value > 0 && program.isSystemAt(entry);
    return byteAddress(isa, entry) - (isEarly ? 1U : 0U);
}

std::optional<StandIn> findStandIn(const Program& program, const State& state,
                                   ByteAddress address) {
    const Isa& isa = *program.isa;
    const std::vector<Call>& calls = state.stack.calls;
    if (calls.empty() || address.value % isa.cellBytes() == 0) return std::nullopt;

    for (std::size_t index = calls.size(); index-- > 0;) {
        const Call& call = calls[index];
        const std::uint64_t depth = state.stack.forgotten + index;
        if (address == shownReturn(isa, state, call))
            return StandIn{address, call.returnAddress, depth};
        if (address == functionStart(program, call.entry)) {
            return StandIn{address, call.site, depth, true};
        }
    }
    // A handler may have jumped into another function of the system.
    const Subroutine* present = program.subroutineAt(state.pc());
    if (present == nullptr || address != functionStart(program, present->entry))
        return std::nullopt;
    return StandIn{address, calls.back().site, state.stack.depth() - 1, true};
}

}  // namespace steplab::gdb
