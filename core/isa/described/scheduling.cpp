#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <span>

#include "core/isa/described/routine.hpp"

namespace steplab::described {
namespace {

/// Lists the operations that the instruction's effects need, and gives each value a slot.
class Scheduler {
public:
    Scheduler(const Dataflow& flow, Slot firstSlot, Routine& routine)
        : flow_{flow}, firstSlot_{firstSlot}, routine_{routine}, slots_(flow.values.size(), none) {}

    void run() {
        for (const Dataflow::Effect& guard : flow_.guards) routine_.ops.push_back(opOf(guard));
        if (flow_.countsVisits) routine_.ops.push_back({.kind = OpKind::visit});
        const std::size_t firstUnguarded = routine_.ops.size();

        // Every load has to come before the first store, so the changes wait until all is computed.
        Ops stores;
        for (const Dataflow::Effect& store : flow_.stores) stores.push_back(opOf(store));
        for (Slot reg = 1; reg < maxRegisters; ++reg) {
            if (flow_.registers[reg] == reg) continue;
            moves_.push_back({.kind = OpKind::move, .to = reg, .a = slotOf(flow_.registers[reg])});
        }
        if (flow_.stackChange) ending_.push_back(opOf(*flow_.stackChange));
        addJumps(flow_.registers[pcPlace.index]);
        keepOldValues();
        routine_.ops.insert(routine_.ops.end(), stores.begin(), stores.end());

        computeIntoRegisters(firstUnguarded);
        const Ops deferred = takeDeferredMoves();
        addMoves();
        addEnding();
        routine_.ops.insert(routine_.ops.end(), deferred.begin(), deferred.end());
        routine_.ops.push_back({.kind = OpKind::leave});
        for (Op& op : routine_.ops) op.handler += static_cast<std::uint8_t>(op.kind);
    }

private:
    using Ops = boost::container::small_vector<Op, 8>;
    static constexpr Slot none = UINT16_MAX;

    Slot newSlot(std::int64_t number) {
        routine_.slots.push_back(number);
        return static_cast<Slot>(firstSlot_ + routine_.slots.size() - 1);
    }

    Op opOf(const Dataflow::Effect& effect) {
        const auto [a, b, c] = effect.inputs;
        return {.kind = effect.op, .a = slotOf(a), .b = slotOf(b), .c = slotOf(c)};
    }

    /// Adds the operations that compute the value, unless they are there already.
    Slot slotOf(Value::Id id) {
        const Value& value = flow_.values[id];
        if (value.source == Value::Source::reg) return static_cast<Slot>(id);
        if (slots_[id] != none) return slots_[id];
        if (value.source == Value::Source::constant) return slots_[id] = newSlot(value.least);
        // The routine will be dropped, and going deeper would only cost stack.
        if (++opsBegun_ > Routine::maxOps) return slots_[id] = 0;
        Op op = opOf({value.op, value.inputs});
        op.to = newSlot(0);
        if (value.wrap) {
            op.bias = static_cast<std::uint32_t>(-value.wrap->least());
            op.mask = Range{value.wrap->count}.most();
        }
        routine_.ops.push_back(op);
        return slots_[id] = op.to;
    }

    /// A choice between two addresses becomes a branch, which the host can predict.
    void addJumps(Value::Id pc) {
        const Value& target = flow_.values[pc];
        if (target.source == Value::Source::op && target.op == OpKind::select && !target.wrap) {
            const auto [taken, other, condition] = target.inputs;
            ending_.push_back(opOf(branchOn(condition, taken)));
            pc = other;
        }
        if (flow_.values[pc].source == Value::Source::constant) {
            fixedTarget_ = static_cast<std::uint32_t>(flow_.values[pc].least);
        }
        ending_.push_back(opOf({OpKind::jump, {Dataflow::zero, Dataflow::zero, pc}}));
    }

    Dataflow::Effect branchOn(Value::Id condition, Value::Id target) const {
        const Value& test = flow_.values[condition];
        if (test.source == Value::Source::op && !test.wrap) {
            const std::array inputs{test.inputs[0], test.inputs[1], target};
            if (test.op == OpKind::equal) return {OpKind::jumpIfEqual, inputs};
            if (test.op == OpKind::notEqual) return {OpKind::jumpIfNotEqual, inputs};
            if (test.op == OpKind::less) return {OpKind::jumpIfLess, inputs};
            if (test.op == OpKind::atMost) return {OpKind::jumpIfAtMost, inputs};
        }
        return {OpKind::jumpIfNotEqual, {condition, Dataflow::zero, target}};
    }

    static bool reads(const Op& op, Slot slot) {
        return op.a == slot || op.b == slot || op.c == slot;
    }

    static void redirect(auto&& ops, Slot from, Slot to) {
        for (Op& op : ops) {
            for (Slot* input : {&op.a, &op.b, &op.c}) *input = *input == from ? to : *input;
        }
    }

    /// A move or a jump that needs what a register held before gets a copy of that.
    void keepOldValues() {
        for (const Op& move : moves_) {
            const auto readsOld = [&](const Op& op) { return reads(op, move.to); };
            if (std::ranges::none_of(moves_, readsOld) && std::ranges::none_of(ending_, readsOld)) {
                continue;
            }
            const Slot copy = newSlot(0);
            routine_.ops.push_back({.kind = OpKind::move, .to = copy, .a = move.to});
            redirect(moves_, move.to, copy);
            redirect(ending_, move.to, copy);
        }
    }

    /// An operation that no guard follows writes its register itself, unless a later one still
    /// needs the old value.
    void computeIntoRegisters(std::size_t firstUnguarded) {
        const std::span<Op> ops = std::span{routine_.ops}.subspan(firstUnguarded);
        for (Op& move : moves_) {
            if (move.a < maxRegisters) continue;
            const Slot computed = move.a;
            const auto source = std::ranges::find(ops, computed, &Op::to);
            if (source == ops.end()) continue;
            const std::span<Op> later{source + 1, ops.end()};
            if (std::ranges::any_of(later, [&](const Op& op) { return reads(op, move.to); })) {
                continue;
            }
            source->to = move.to;
            redirect(later, computed, move.to);
            redirect(moves_, computed, move.to);
            redirect(ending_, computed, move.to);
        }
    }

    /// The next instruction would only overwrite such a register. Its source must last until then,
    /// so it is a constant or a register that is not waiting for a move itself.
    Ops takeDeferredMoves() {
        const auto isOverwritten = [&](Slot reg) { return (flow_.overwritten >> reg & 1U) != 0; };
        Ops deferred;
        for (Op& move : moves_) {
            const Value& source = flow_.values[flow_.registers[move.to]];
            const bool lasts = move.a < maxRegisters ? !isOverwritten(move.a)
                                                     : source.source == Value::Source::constant;
            if (!isOverwritten(move.to) || !lasts) continue;
            deferred.push_back(move);
            move.a = move.to;
        }
        return deferred;
    }

    /// A jump to a fixed address rides on the operation before it.
    void addEnding() {
        std::vector<Op>& ops = routine_.ops;
        const bool hasOwnChange =
            !ops.empty() && (ops.back().kind < OpKind::leave || ops.back().kind >= OpKind::store);
        ops.insert(ops.end(), ending_.begin(), ending_.end() - 1);
        if (!fixedTarget_) return ops.push_back(ending_.back());
        const bool canRide = ending_.size() == 1 ? hasOwnChange : ops.back().kind < OpKind::jump;
        if (!canRide) ops.push_back({.kind = OpKind::nothing});
        ops.back().handler = opKindCount;
        ops.back().link.address = *fixedTarget_;
    }

    void addMoves() {
        bool hasRoom = false;
        for (const Op& move : moves_) {
            if (move.a == move.to) continue;
            if (hasRoom) {
                Op& pair = routine_.ops.back();
                pair = {
                    .kind = OpKind::moveTwo, .to = pair.to, .a = pair.a, .b = move.a, .c = move.to};
            } else {
                routine_.ops.push_back(move);
            }
            hasRoom = !hasRoom;
        }
    }

    const Dataflow& flow_;
    Slot firstSlot_;
    Routine& routine_;
    boost::container::small_vector<Slot, 128> slots_;
    std::size_t opsBegun_{};
    Ops moves_;
    Ops ending_;
    std::optional<std::uint32_t> fixedTarget_;
};

}  // namespace

void schedule(const Dataflow& flow, Slot firstSlot, Routine& routine) {
    routine.ops.clear();
    routine.slots.clear();
    if (!flow.isAlwaysLeft) Scheduler{flow, firstSlot, routine}.run();
    if (flow.isAlwaysLeft || routine.ops.size() >= Routine::maxOps ||
        routine.slots.size() > Routine::maxSlots) {
        routine.ops.assign(
            1, {.kind = OpKind::leave, .handler = static_cast<std::uint8_t>(OpKind::leave)});
        routine.slots.clear();
    }
}

}  // namespace steplab::described
