#include <numeric>
#include <utility>

#include "core/isa/described/value_builder.hpp"
#include "core/isa/transfers/execution.hpp"

namespace steplab::described {
namespace {

using Id = Value::Id;

/// Each load is compared with each store before it, so the values can far outnumber the terms.
constexpr std::size_t maxValues = 2048;

std::uint32_t registersReadBy(const Isa& isa, const ExpressionNode& node) {
    std::uint32_t read = node.kind == ExpressionNode::Kind::place ? 1U << node.place.index : 0;
    if (node.kind == ExpressionNode::Kind::call)
        read |= registersReadBy(isa, isa.functions[node.index()].value);
    for (const ExpressionNode& operand : node.operands) read |= registersReadBy(isa, operand);
    return read;
}

/// Walks an instruction's trees as `execute` does, but with values that are not known yet. Both
/// sides of a condition are computed, which is harmless since a guard covers all that has an
/// effect.
class Folder {
public:
    Folder(const Isa& isa, const Memory& memory, Address address, DecodedInstruction decoded,
           Watched watched, Dataflow& flow)
        : isa_{isa},
          memory_{memory},
          address_{address},
          decoded_{decoded},
          watched_{watched},
          flow_{flow},
          build_{isa, flow},
          always_{build_.constant(1)} {}

    void run() {
        const Instruction& row = *decoded_.format->instruction;
        std::iota(flow_.registers.begin(), flow_.registers.end(), Id{});
        flow_.registers[pcPlace.index] = build_.constant(address_.value);
        const std::vector<Condition> conditions = interruptConditions();
        leaveIfDenied(build_.constant(address_.value), always_);
        run(isa_.fetch(decoded_.format->cells), Phase::fetch);
        if (row.overflow && watched_.overflow) leaveIf(evaluate(*row.overflow, always_));
        run(row.transfers, Phase::row);
        run(isa_.finish, Phase::finish);
        if (row.flow == Flow::call || row.flow == Flow::ret) changeStack(row);
        leaveIfInterruptible(conditions);
    }

private:
    /// This is the condition of an interrupt, and its value before the instruction.
    struct Condition {
        const ExpressionNode* test;
        Id before;
    };

    void run(const Transfers& transfers, Phase phase) {
        phase_ = phase;
        for (const Transfer& transfer : transfers) run(transfer);
        variables_.clear();
    }

    void run(const Transfer& transfer) {
        const Id happens = transfer.condition ? evaluate(*transfer.condition, always_) : always_;
        if (transfer.target.kind == ExpressionNode::Kind::variable) {
            const Id value = evaluate(transfer.value, happens);
            return variables_.push_back(build_.select(happens, value, Dataflow::zero));
        }
        if (happens == Dataflow::zero) return;
        if (transfer.kind != Transfer::Kind::assign) return leaveIf(happens);
        if (const std::optional<Place> reg = registerOf(transfer.target, decoded_)) {
            return writeRegister(*reg, evaluate(transfer.value, happens), happens);
        }
        const Id address = addressOf(transfer.target, happens);
        writeCell(address, evaluate(transfer.value, happens), happens);
    }

    /// Evaluates as `holds` does, with no guard for the cells that it reads.
    Id look(const ExpressionNode& condition, Id happens) {
        const Phase outerPhase = std::exchange(phase_, Phase::hook);
        const Id value = evaluate(condition, happens);
        phase_ = outerPhase;
        return value;
    }

    std::vector<Condition> interruptConditions() {
        std::vector<Condition> conditions;
        for (const Exception& each : isa_.exceptions) {
            // No instruction begins while `when` holds.
            if (each.when) conditions.push_back({&*each.when, Dataflow::zero});
            if (each.whenKey) conditions.push_back({&*each.whenKey, look(*each.whenKey, always_)});
        }
        return conditions;
    }

    /// The engine looks for an interrupt after each instruction that is left to it.
    void leaveIfInterruptible(const std::vector<Condition>& conditions) {
        std::uint32_t written = 0;
        for (std::size_t index = 0; index < isa_.registers.size(); ++index) {
            written |= flow_.registers[index] != index ? 1U << index : 0;
        }
        for (const auto& [test, before] : conditions) {
            if (flow_.stores.empty() && (registersReadBy(isa_, *test) & written) == 0) continue;
            leaveIf(build_.binary("&&", look(*test, always_), isZero(before)));
        }
    }

    void leaveIfDenied(Id address, Id happens) {
        for (const Exception& each : isa_.exceptions) {
            if (!each.onAccess) continue;
            const std::size_t outerFrame = std::exchange(frame_, variables_.size());
            variables_.push_back(address);
            leaveIf(build_.binary("&&", happens, look(*each.onAccess, happens)));
            variables_.resize(std::exchange(frame_, outerFrame));
        }
    }

    void leaveIf(Id condition) {
        if (const auto known = build_.constantOf(condition)) {
            flow_.isAlwaysLeft = flow_.isAlwaysLeft || *known != 0;
        } else {
            const Value& test = flow_.values[condition];
            if (test.source == Value::Source::op && test.op == OpKind::equal && !test.wrap) {
                return flow_.guards.push_back({OpKind::leaveIfEqual, test.inputs});
            }
            addGuard(OpKind::leaveIf, condition);
        }
    }

    void addGuard(OpKind op, Id input) {
        flow_.guards.push_back({op, {input, Dataflow::zero, Dataflow::zero}});
    }

    void leaveAtDevices(Id address, Transfers Device::* hooks, Id happens) {
        for (const Device& device : isa_.devices) {
            if ((device.*hooks).empty()) continue;
            const Id isOutside = build_.isOutside(address, device.start.value,
                                                  device.start.value + device.cells - 1);
            leaveIf(build_.binary("&&", happens, isZero(isOutside)));
        }
    }

    Id isZero(Id id) { return build_.binary("==", id, Dataflow::zero); }

    void writeRegister(Place place, Id value, Id happens) {
        const Register& reg = isa_.registers[place.index];
        if (!reg.onWrite.empty() || (watched_.registers >> place.index & 1U) != 0) leaveIf(happens);
        Id& held = flow_.registers[place.index];
        held = build_.select(happens, build_.wrapped(value, reg.range), held);
        if (place == pcPlace && phase_ == Phase::row) jumps_ = build_.binary("||", jumps_, happens);
    }

    Id addressOf(const ExpressionNode& cell, Id happens) {
        return build_.wrapped(evaluate(cell.operands.front(), happens), {isa_.cellCount});
    }

    void writeCell(Id address, Id value, Id happens) {
        leaveIfDenied(address, happens);
        leaveAtDevices(address, &Device::onWrite, happens);
        if (watched_.cells) addGuard(OpKind::leaveIfWriteWatched, address);
        // A store drops the high bits of a negative number by itself.
        const Range range =
            isa_.cellRange.isOfBits() ? isa_.cellRange : Range{isa_.cellRange.count};
        flow_.stores.push_back({build_.constantOf(happens) ? OpKind::store : OpKind::storeIf,
                                {address, build_.wrapped(value, range), happens}});
    }

    /// The fetch reads the instruction's own cells, and a routine is dropped when those change.
    Id load(Id address) {
        const std::int64_t offset = build_.constantOf(address).value_or(-1) - address_.value;
        if (phase_ != Phase::fetch || offset < 0 || offset >= decoded_.format->cells) {
            return build_.load(address, isa_.cellRange);
        }
        return build_.constant(memory_[address_ + static_cast<std::uint32_t>(offset)]);
    }

    Id readCell(const ExpressionNode& node, Id happens) {
        const Id address = addressOf(node, happens);
        if (phase_ != Phase::fetch && phase_ != Phase::hook) {
            leaveIfDenied(address, happens);
            leaveAtDevices(address, &Device::onRead, happens);
            if (watched_.cells) addGuard(OpKind::leaveIfReadWatched, address);
        }
        Id value = load(address);
        for (const Dataflow::Effect& store : flow_.stores) {
            const auto [target, stored, isStored] = store.inputs;
            const Id isHit = build_.binary("&&", isStored, build_.binary("==", address, target));
            value = build_.select(isHit, stored, value);
        }
        return build_.wrapped(value, rangeAsRead(isa_.cellRange, node.sign));
    }

    /// `happens` says whether `execute` would evaluate the node at all.
    Id evaluate(const ExpressionNode& node, Id happens) {
        using enum ExpressionNode::Kind;
        flow_.isAlwaysLeft = flow_.isAlwaysLeft || flow_.values.size() > maxValues;
        if (happens == Dataflow::zero || flow_.isAlwaysLeft) return Dataflow::zero;
        if (const std::optional<Place> reg = registerOf(node, decoded_)) {
            return build_.wrapped(flow_.registers[reg->index],
                                  rangeAsRead(isa_.registers[reg->index].range, node.sign));
        }
        switch (node.kind) {
            case number: return build_.constant(node.number);
            case operand: return build_.constant(numberOf(isa_, node, decoded_, address_));
            case cell: return readCell(node, happens);
            case unary: return applyUnary(*node.unary, evaluate(node.operands.front(), happens));
            case binary: return combine(node, happens);
            case conditional: return choose(node, happens);
            case variable: return variables_[frame_ + node.index()];
            case call: return callFunction(node, happens);
            case place:
            case input:
            case key: break;
        }
        leaveIf(happens);
        return Dataflow::zero;
    }

    Id applyUnary(const UnaryOperator& unary, Id value) {
        if (unary.symbol == "!") return isZero(value);
        if (unary.symbol == "~") return build_.binary("^", value, build_.constant(-1));
        return unary.symbol == "-" ? build_.binary("-", Dataflow::zero, value) : value;
    }

    Id combine(const ExpressionNode& node, Id happens) {
        const Operation operation = node.binary->operation;
        const Id left = evaluate(node.operands.front(), happens);
        if (operation == Operation::logicalAnd) happens = build_.binary("&&", happens, left);
        if (operation == Operation::logicalOr) happens = build_.binary("&&", happens, isZero(left));
        const Id right = evaluate(node.operands.back(), happens);
        if (operation == Operation::divide || operation == Operation::remainder) {
            leaveIf(build_.binary("&&", happens, isZero(right)));
        } else if (operation == Operation::shiftLeft || operation == Operation::shiftRight) {
            leaveIf(build_.binary("&&", happens, build_.isOutside(right, 0, 63)));
        }
        return build_.binary(node.binary->symbol, left, right);
    }

    Id choose(const ExpressionNode& node, Id happens) {
        const Id condition = evaluate(node.operands[0], happens);
        const Id ifTrue = evaluate(node.operands[1], build_.binary("&&", happens, condition));
        const Id ifFalse =
            evaluate(node.operands[2], build_.binary("&&", happens, isZero(condition)));
        return build_.select(condition, ifTrue, ifFalse);
    }

    Id callFunction(const ExpressionNode& node, Id happens) {
        const std::size_t arguments = variables_.size();
        for (const ExpressionNode& argument : node.operands) {
            const Id value = evaluate(argument, happens);
            variables_.push_back(value);
        }
        const std::size_t outerFrame = std::exchange(frame_, arguments);
        const Id result = evaluate(isa_.functions[node.index()].value, happens);
        variables_.resize(std::exchange(frame_, outerFrame));
        return result;
    }

    void changeStack(const Instruction& row) {
        const auto jumps = build_.constantOf(jumps_);
        if (!jumps) return leaveIf(jumps_);
        if (*jumps == 0) return;
        const OpKind op = row.flow == Flow::call ? OpKind::call
                          : row.alsoJumps        ? OpKind::possibleReturn
                                                 : OpKind::certainReturn;
        const Id next = build_.constant((address_.value + decoded_.format->cells) % isa_.cellCount);
        const bool keepsStackPointer = op == OpKind::call && isa_.stackPointer;
        const Id detail =
            keepsStackPointer ? flow_.registers[isa_.stackPointer->index] : Dataflow::zero;
        flow_.stackChange = {op, {next, detail, flow_.registers[pcPlace.index]}};
    }

    const Isa& isa_;
    const Memory& memory_;
    Address address_;
    DecodedInstruction decoded_;
    Watched watched_;
    Dataflow& flow_;
    ValueBuilder build_;
    Id always_;
    Id jumps_ = Dataflow::zero;
    Phase phase_{};
    std::vector<Id> variables_;
    std::size_t frame_{};
};

}  // namespace

std::uint32_t overwrittenByFetch(const Isa& isa) {
    // The fetches of the two lengths differ only in how far they move the pc.
    std::uint32_t read = 0;
    std::uint32_t overwritten = 0;
    for (const Transfer& transfer : isa.fetch(1)) {
        if (transfer.condition || transfer.target.kind != ExpressionNode::Kind::place) break;
        read |= registersReadBy(isa, transfer.value);
        overwritten |= (1U << transfer.target.place.index) & ~read;
    }
    return overwritten;
}

void fold(const Isa& isa, const Memory& memory, Address address, Watched watched, Dataflow& flow) {
    const std::optional<DecodedInstruction> decoded = decodeAt(isa, memory, address);
    flow.isAlwaysLeft = !decoded || endsProgram(decoded->format->instruction->flow) ||
                        decoded->format->instruction->flow == Flow::trap;
    flow.guards.clear();
    flow.stores.clear();
    flow.stackChange.reset();
    flow.countsVisits = watched.visits;
    if (!flow.isAlwaysLeft) Folder{isa, memory, address, *decoded, watched, flow}.run();
}

}  // namespace steplab::described
