#pragma once

// A naive model of where values come from. Every bit of every place carries the set of all the
// steps and inputs that had a part in it, forwards through the run. It walks the transfers by
// itself.

#include <array>
#include <bitset>
#include <map>
#include <vector>

#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"

namespace steplab::test {

class ForwardModel {
public:
    static constexpr std::size_t maxSteps = 256;
    /// Bit n stands for the step that begins at n, and bit `maxSteps` + n for input n.
    using Sources = std::bitset<2 * maxSteps>;

    explicit ForwardModel(const Isa& isa) : isa_{isa} {}

    /// `taken` is the input that the step took, and `exception` what it entered in place of
    /// running.
    void step(const State& before, std::span<const Cell> taken, const Exception* exception) {
        state_ = &before;
        input_ = taken;
        nextInput_ = before.processor.inputs;
        written_.clear();
        sources_.erase(pcPlace);
        own_.reset().set(static_cast<std::size_t>(before.step().value));
        if (exception != nullptr) {
            isSystem_ = true;
            return run(exception->transfers, Phase::entry);
        }
        decoded_ = *decodeAt(isa_, before.memory, before.pc());
        const Instruction& row = *decoded_.format->instruction;
        isSystem_ = callsSystem(row.flow);
        for (std::uint32_t offset = 0; offset < decoded_.format->cells; ++offset) {
            own_ |= sourcesOf(Place::cell(Address{(before.pc().value + offset) % isa_.cellCount}));
        }
        run(isa_.fetch(decoded_.format->cells), Phase::fetch);
        run(row.transfers, Phase::row);
        run(isa_.finish, Phase::finish);
    }

    void edit(Place place) { sources_.erase(place); }

    Sources sourcesOf(Place place, std::uint64_t bits = UINT64_MAX) const {
        const auto found = sources_.find(place);
        return found == sources_.end() ? Sources{} : unite(found->second, bits);
    }
    /// There is one for each value that was printed.
    std::vector<Sources> printed;
    /// Whether the last step entered the operating system.
    bool isSystem() const { return isSystem_; }

private:
    using EachBit = std::map<unsigned, Sources>;

    struct Value {
        std::int64_t number{};
        EachBit bits;
        Sources mixed;  ///< These have a part in every bit.

        Sources all() const { return unite(bits) | mixed; }
        /// Gives the value as a variable or a place keeps it.
        EachBit spread(unsigned width, const Sources& more) const {
            EachBit kept;
            for (unsigned bit = 0; bit < width; ++bit) {
                kept[bit] = mixed | more | (bits.contains(bit) ? bits.at(bit) : Sources{});
            }
            return kept;
        }
    };

    static Sources unite(const EachBit& bits, std::uint64_t chosen = UINT64_MAX) {
        Sources all;
        for (const auto& [bit, sources] : bits) {
            if ((chosen >> bit & 1U) != 0) all |= sources;
        }
        return all;
    }

    void run(const Transfers& transfers, Phase phase, std::vector<Value> variables = {}) {
        const Phase outer = std::exchange(phase_, phase);
        for (const Transfer& transfer : transfers) {
            const bool happens =
                !transfer.condition || evaluate(*transfer.condition, variables).number != 0;
            if (transfer.target.kind == ExpressionNode::Kind::variable) {
                const Value value = happens ? evaluate(transfer.value, variables) : Value{};
                variables.push_back({value.number, value.spread(64, {})});
            } else if (happens && transfer.kind == Transfer::Kind::print) {
                printed.push_back(evaluate(transfer.value, variables).all() | own_);
            } else if (happens && transfer.kind == Transfer::Kind::assign) {
                const auto [place, address] = locate(transfer.target, variables);
                assign(place, evaluate(transfer.value, variables), address);
            }
        }
        phase_ = outer;
    }

    void assign(Place place, Value value, const Sources& address) {
        const Range range = rangeOf(isa_, place);
        Value old = contentsOf(place, range);
        old.number = wrap(range, old.number);
        if (!range.isOfBits()) value.mixed = value.all();
        const auto width = static_cast<unsigned>(std::bit_width(range.count - 1));
        sources_[place] = value.spread(width, own_ | address);
        written_[place] = wrap(range, value.number);

        if (phase_ == Phase::hook || phase_ == Phase::entry) return;
        if (!place.isCell()) return run(isa_.registers[place.index].onWrite, Phase::hook);
        if (const Device* device = deviceAt(place)) {
            run(device->onWrite, Phase::hook, {{place.index}, old});
        }
    }

    const Device* deviceAt(Place place) const {
        for (const Device& device : isa_.devices) {
            if (place.isCell() && device.contains(place.address())) return &device;
        }
        return nullptr;
    }

    std::pair<Place, Sources> locate(const ExpressionNode& node, const std::vector<Value>& scope) {
        if (const auto reg = registerOf(node, decoded_)) return {*reg, {}};
        const Value address = evaluate(node.operands[0], scope);
        return {Place::cell(Address{wrap({isa_.cellCount}, address.number)}),
                isSystem_ ? Sources{} : address.all()};
    }

    Value contentsOf(Place place, Range range) const {
        const Word word = written_.contains(place) ? written_.at(place) : state_->read(place);
        Value value{toNumber(range, word)};
        if (!sources_.contains(place)) return value;
        value.bits = sources_.at(place);
        const Sources above = !range.isOfBits() ? unite(value.bits)
                              : range.isSigned  ? value.bits.rbegin()->second
                                                : Sources{};
        for (unsigned bit = 0; bit < 64; ++bit) {
            if (!range.isOfBits() || !value.bits.contains(bit)) value.bits[bit] = above;
        }
        return value;
    }

    Value read(const ExpressionNode& node, const std::vector<Value>& scope) {
        const auto [place, address] = locate(node, scope);
        const Device* device = deviceAt(place);
        if (device != nullptr && (phase_ == Phase::row || phase_ == Phase::finish)) {
            run(device->onRead, Phase::hook, {{place.index}});
        }
        Value value = contentsOf(place, rangeAsRead(rangeOf(isa_, place), node.sign));
        value.mixed = address;
        return value;
    }

    Value take(Range range) {
        if (input_.empty()) return {-1};
        Value value{toNumber(range, std::exchange(input_, input_.subspan(1)).front())};
        value.bits = value.spread(64, Sources{}.set(maxSteps + nextInput_++));
        return value;
    }

    bool isConstant(const ExpressionNode& node) const {
        using enum ExpressionNode::Kind;
        if (node.kind == number || node.kind == operand) return !registerOf(node, decoded_);
        return (node.kind == unary || node.kind == binary) && isConstant(node.operands.front()) &&
               isConstant(node.operands.back());
    }

    Value combine(const ExpressionNode& node, const std::vector<Value>& scope) {
        const Operation operation = node.binary->operation;
        const Value left = evaluate(node.operands[0], scope);
        if (operation == Operation::logicalAnd && left.number == 0) return {0, {}, left.all()};
        if (operation == Operation::logicalOr && left.number != 0) return {1, {}, left.all()};
        const Value right = evaluate(node.operands[1], scope);
        Value result{node.binary->apply(left.number, right.number).value()};
        if (operation != Operation::bitAnd && operation != Operation::bitOr) {
            return {result.number, {}, left.all() | right.all()};
        }
        std::int64_t mask = -1;
        if (operation == Operation::bitAnd && isConstant(node.operands[0])) mask &= left.number;
        if (operation == Operation::bitAnd && isConstant(node.operands[1])) mask &= right.number;
        if (mask != 0) result.mixed = left.mixed | right.mixed;
        for (const Value* side : {&left, &right}) {
            for (const auto& [bit, sources] : side->bits) {
                if ((mask >> bit & 1) != 0) result.bits[bit] |= sources;
            }
        }
        return result;
    }

    Value evaluate(const ExpressionNode& node, const std::vector<Value>& scope) {
        using enum ExpressionNode::Kind;
        if (node.kind == number) return {node.number};
        if (node.kind == variable) return scope.at(node.index());
        if (node.kind == binary) return combine(node, scope);
        if (node.kind == key) return take({isa_.cellRange.count});
        if (node.kind == input) return take(rangeAsRead(isa_.cellRange, node.sign));
        if (node.kind == operand && !registerOf(node, decoded_)) {
            return {numberOf(isa_, node, decoded_, state_->pc())};
        }
        if (node.kind == unary) {
            const Value inner = evaluate(node.operands[0], scope);
            return {node.unary->apply(inner.number), {}, inner.all()};
        }
        if (node.kind == conditional) {
            const Value test = evaluate(node.operands[0], scope);
            Value chosen = evaluate(node.operands[test.number != 0 ? 1 : 2], scope);
            if (node.operands[1].kind != key && node.operands[2].kind != key) {
                chosen.mixed |= test.all();
            }
            return chosen;
        }
        return node.kind == call ? callFunction(node, scope) : read(node, scope);
    }

    Value callFunction(const ExpressionNode& node, const std::vector<Value>& scope) {
        std::vector<Value> parameters;
        Sources arguments;
        for (const ExpressionNode& operand : node.operands) {
            const Value argument = evaluate(operand, scope);
            parameters.push_back({argument.number});
            arguments |= argument.all();
        }
        Value result = evaluate(isa_.functions[node.index()].value, parameters);
        result.mixed |= arguments;
        return result;
    }

    const Isa& isa_;
    std::map<Place, EachBit> sources_;

    const State* state_{};
    DecodedInstruction decoded_;
    std::span<const Cell> input_;
    std::size_t nextInput_{};
    std::map<Place, Word> written_;
    Sources own_;  ///< These are the step itself, and whatever wrote its instruction.
    Phase phase_{};
    bool isSystem_{};
};

}  // namespace steplab::test
