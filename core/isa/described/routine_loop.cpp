#include "core/isa/described/routine_loop.hpp"

#include <algorithm>
#include <bit>
#include <boost/preprocessor/repetition/repeat.hpp>
#include <utility>

#include "core/engine/engine.hpp"
#include "core/isa/values.hpp"

namespace steplab::described {
namespace {

using Number = std::int64_t;
using Bits = std::uint64_t;

// An operation may run for the side of a condition that does not hold, with any inputs.

Number quotientOf(Number left, Number right) {
    if (right == -1) return static_cast<Number>(Bits{} - static_cast<Bits>(left));
    return right == 0 ? 0 : left / right;
}

Number remainderOf(Number left, Number right) {
    return right == 0 || right == -1 ? 0 : left % right;
}

Number modulo(Number number, const Op& op) {
    if (static_cast<Bits>(number) + op.bias <= static_cast<Bits>(op.mask)) return number;
    const Range range{static_cast<Bits>(op.mask) + 1, op.bias != 0};
    return toNumber(range, wrap(range, number));
}

/// The state of one call of `runRoutines`. It is inlined whole, so its members are host registers.
class RoutineLoop {
public:
    RoutineLoop(const Isa& isa, RoutineCache& cache, State& state, const Traps& traps,
                RunBuffers& buffers, std::size_t budget)
        : cache_{cache},
          state_{state},
          traps_{traps},
          buffers_{buffers},
          memory_{state.memory.slots()},
          dirty_{state.memory.dirtyPages()},
          cellMask_{static_cast<Memory::Slot>(std::bit_ceil(isa.cellRange.count) - 1)},
          remaining_{budget},
          pc_{state.pc().value},
          op_{cache.find(state.memory, state.pc(), nullptr)},
          slots_{cache.slots()} {}

    /// Runs the next operation, whose handler this must be. It returns false if the loop is to end.
    template <unsigned handler>
    bool perform() {
        constexpr auto kind = static_cast<OpKind>(handler % opKindCount);
        if constexpr (kind >= OpKind::jump) {
            if (holds(kind)) return jump(static_cast<std::size_t>(c()));
        } else if (!change(kind)) {
            return false;
        }
        if constexpr (handler >= opKindCount) return follow(op_->link, op_->link.address);
        ++op_;
        return true;
    }

    unsigned next() const { return op_->handler; }
    std::size_t unspent() const { return remaining_ + givenUp_; }
    Word pc() const { return static_cast<Word>(pc_); }
    bool wasLeft() const { return wasLeft_; }

    /// Makes the moves that the last instruction to finish has put off.
    void catchUp() {
        const Op* op = std::exchange(finished_, nullptr);
        if (op == nullptr) return;
        while (!op->isLast()) ++op;
        while ((++op)->kind == OpKind::move) slots_[op->to] = slots_[op->a];
    }

private:
    /// Returns false if a guard springs.
    bool change(OpKind kind) {
        // clang-format off
        switch (kind) {
            case OpKind::copy:       return set(a());
            case OpKind::add:        return set(bitsOf(a()) + bitsOf(b()));
            case OpKind::subtract:   return set(bitsOf(a()) - bitsOf(b()));
            case OpKind::multiply:   return set(bitsOf(a()) * bitsOf(b()));
            case OpKind::divide:     return set(quotientOf(a(), b()));
            case OpKind::remainder:  return set(remainderOf(a(), b()));
            case OpKind::bitAnd:     return set(a() & b());
            case OpKind::bitOr:      return set(a() | b());
            case OpKind::bitXor:     return set(a() ^ b());
            case OpKind::shiftLeft:  return set(a() << (b() & 63));
            case OpKind::shiftRight: return set(a() >> (b() & 63));
            case OpKind::equal:      return set(a() == b());
            case OpKind::notEqual:   return set(a() != b());
            case OpKind::less:       return set(a() < b());
            case OpKind::atMost:     return set(a() <= b());
            case OpKind::select:     return set(c() != 0 ? a() : b());
            case OpKind::modulo:     return put(modulo(a(), *op_));
            case OpKind::load:       return set(static_cast<Cell>(memory_[a()]));

            case OpKind::leave:               return leaveIf(true);
            case OpKind::leaveIf:             return leaveIf(a() != 0);
            case OpKind::leaveIfEqual:        return leaveIf(a() == b());
            case OpKind::leaveIfReadWatched:  return leaveIf(isMarked(a(), Traps::anyRead));
            case OpKind::leaveIfWriteWatched: return leaveIf(isMarked(a(), Traps::anyWrite));

            case OpKind::store:          return store();
            case OpKind::storeIf:        return c() == 0 || store();
            case OpKind::move:           return put(a());
            case OpKind::moveTwo:        slots_[op_->c] = b();  return put(a());
            case OpKind::call:           return call();
            case OpKind::certainReturn:  return returnTo(true);
            case OpKind::possibleReturn: return returnTo(false);
            case OpKind::visit:          ++buffers_.visits[pc_];  return true;
            default:                     return true;
        }
        // clang-format on
    }

    bool holds(OpKind jump) const {
        switch (jump) {
            case OpKind::jumpIfEqual: return a() == b();
            case OpKind::jumpIfNotEqual: return a() != b();
            case OpKind::jumpIfLess: return a() < b();
            case OpKind::jumpIfAtMost: return a() <= b();
            default: return true;
        }
    }

    Number a() const { return slots_[op_->a]; }
    Number b() const { return slots_[op_->b]; }
    Number c() const { return slots_[op_->c]; }
    static Bits bitsOf(Number number) { return static_cast<Bits>(number); }
    static Address addressOf(Number number) { return Address{static_cast<Word>(number)}; }

    bool isMarked(Number address, Traps::Mark mark) const {
        return traps_.has(addressOf(address), mark);
    }

    bool put(Number number) {
        slots_[op_->to] = number;
        return true;
    }

    bool set(auto result) {
        const Bits wrapped = ((static_cast<Bits>(result) + op_->bias) & bitsOf(op_->mask));
        return put(static_cast<Number>(wrapped - op_->bias));
    }

    bool leaveIf(bool condition) {
        if (!condition) [[likely]]
            return true;
        wasLeft_ = true;
        return false;
    }

    bool store() {
        const auto address = static_cast<std::size_t>(a());
        memory_[address] = static_cast<Memory::Slot>(b()) & cellMask_;
        dirty_[address / Page::size] = 1;
        return true;
    }

    bool call() {
        const Call call{Address{pc()},         addressOf(a()), addressOf(c()), {}, {},
                        static_cast<Cell>(b())};
        std::vector<Call>& calls = state_.stack.calls;
        if (calls.size() < CallStack::capacity) [[likely]] {
            calls.push_back(call);
        } else {
            state_.stack.push(call);
        }
        return true;
    }

    bool returnTo(bool isCertain) {
        CallStack& stack = state_.stack;
        bool isAbandoned = false;
        if (!stack.calls.empty() && stack.calls.back().returnAddress == addressOf(c())) [[likely]] {
            stack.calls.pop_back();
        } else if (!stack.returnTo(addressOf(c())) && isCertain) {
            const std::optional<Call> closed = stack.pop();
            isAbandoned = closed && traps_.watchesReturns;
            if (isAbandoned)
                buffers_.effects = {.instruction = Address{pc()}, .abandonedCall = closed};
        }
        if (stack.depth() < traps_.minimumDepth || isAbandoned) [[unlikely]] {
            givenUp_ = std::exchange(remaining_, 1) - 1;
        }
        return true;
    }

    bool jump(std::size_t address) {
        if (op_->link.address == address) [[likely]]
            return follow(op_->link, address);
        // A jump keeps its own link for the first address that it goes to.
        Link& link = op_->link.routine == nullptr ? op_->link : cache_.sharedLink(address);
        if (link.address != address) link = {static_cast<std::uint32_t>(address)};
        return follow(link, address);
    }

    /// The next routine is known from the link, so the host need not wait for the check of it.
    bool follow(Link& link, std::size_t address) {
        pc_ = address;
        finished_ = op_;
        if (--remaining_ == 0) [[unlikely]]
            return false;
        if ((twoSlots(memory_, pc_) & link.mask) == link.cells) [[likely]] {
            op_ = link.routine;
            return true;
        }
        if (traps_.has(Address{pc()}, Traps::anyExecute)) return false;
        if (cache_.surcharge >= RunBuffers::maxSurcharge) return false;
        catchUp();
        op_ = cache_.find(state_.memory, Address{pc()}, &link);
        slots_ = cache_.slots();
        return true;
    }

    RoutineCache& cache_;
    State& state_;
    const Traps& traps_;
    RunBuffers& buffers_;
    Memory::Slot* memory_;
    std::uint8_t* dirty_;
    Memory::Slot cellMask_;
    std::size_t remaining_;
    std::size_t givenUp_{};
    std::size_t pc_;
    Op* op_;
    const Op* finished_{};  ///< This jump ended the last instruction.
    Number* slots_;
    bool wasLeft_{};
};

}  // namespace

[[gnu::flatten]] bool runRoutines(const Isa& isa, State& state, const Traps& traps,
                                  std::uint64_t budget, RunBuffers& buffers) {
    RoutineCache& cache = RoutineCache::of(isa, state,
                                           {traps.watchesCells, traps.watchesOverflow,
                                            traps.watchedRegisters, !buffers.visits.empty()});
    Processor& processor = state.processor;
    for (std::size_t index = 1; index < isa.registers.size(); ++index) {
        cache.slots()[index] = toNumber(isa.registers[index].range, processor.registers[index]);
    }
    const auto steps = static_cast<std::size_t>(
        std::min(budget, RunBuffers::maxSurcharge / cache.surchargePerStep()));
    cache.surcharge = buffers.surcharge;
    RoutineLoop loop{isa, cache, state, traps, buffers, steps};

#define STEPLAB_HANDLERS 74
    static_assert(STEPLAB_HANDLERS == 2 * opKindCount);
#ifdef __wasm__
#define STEPLAB_HANDLER(z, n, data) \
    case n: goesOn = loop.perform<n>(); break;
    for (bool goesOn = true; goesOn;) {
        switch (loop.next()) {
            BOOST_PP_REPEAT(STEPLAB_HANDLERS, STEPLAB_HANDLER, _)
            default: __builtin_unreachable();
        }
    }
#else
// As in the compiled engines, each handler has its own jump to the next, for the host to predict.
#define STEPLAB_HANDLER_ADDRESS(z, n, data) &&handler##n,
#define STEPLAB_HANDLER(z, n, data)                              \
    handler##n : if (!loop.perform<n>()) [[unlikely]] goto stop; \
    goto* handlers[loop.next()];
    static const void* const handlers[] = {
        BOOST_PP_REPEAT(STEPLAB_HANDLERS, STEPLAB_HANDLER_ADDRESS, _)};
    goto* handlers[loop.next()];
    BOOST_PP_REPEAT(STEPLAB_HANDLERS, STEPLAB_HANDLER, _)
stop:
#undef STEPLAB_HANDLER_ADDRESS
#endif
#undef STEPLAB_HANDLER
#undef STEPLAB_HANDLERS

    loop.catchUp();
    for (std::size_t index = 1; index < isa.registers.size(); ++index) {
        const Number number = cache.slots()[index];
        const Bits count = isa.registers[index].range.count;
        processor.registers[index] =
            static_cast<Word>(static_cast<Bits>(number) + (number < 0 ? count : 0));
    }
    processor.registers[pcPlace.index] = loop.pc();
    processor.step = processor.step + (steps - loop.unspent());
    buffers.surcharge = cache.surcharge + (steps - loop.unspent()) * cache.surchargePerStep();
    return loop.wasLeft();
}

}  // namespace steplab::described
