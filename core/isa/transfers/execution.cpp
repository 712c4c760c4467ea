#include "core/isa/transfers/execution.hpp"

#include <algorithm>
#include <utility>

#include "core/isa/transfers/read_log.hpp"
#include "core/isa/values.hpp"

namespace steplab {
namespace {

/// Walks the trees of one instruction. After a fault or a wait it goes on to the end of the
/// transfer with zeros, so that no caller has to check.
class Executor {
public:
    Executor(const Isa& isa, const State& state, std::span<const Cell> input,
             DecodedInstruction decoded, Execution& execution)
        : isa_{isa},
          state_{state},
          input_{input},
          decoded_{decoded},
          out_{execution},
          log_{execution},
          registers_{state.processor.registers} {}

    void runInstruction() {
        checkAccess(state_.pc());
        if (decoded_.format == nullptr) {
            if (isa_.undefined) raise(*isa_.undefined);
            stop(Outcome::fault);
            return;
        }
        const Instruction& row = *decoded_.format->instruction;
        halts_ = row.flow == Flow::halt;
        run(isa_.fetch(decoded_.format->cells), Phase::fetch);
        if (row.overflow && !hasStopped()) out_.overflowed = holdsQuietly(*row.overflow);
        run(row.transfers, Phase::row);
        run(isa_.finish, Phase::finish);
        if (halts_ && !hasStopped()) out_.outcome = Outcome::halt;
    }

    void runEntry(const Transfers& transfers) {
        run(transfers, Phase::entry);
        if (halts_ && !hasStopped()) out_.outcome = Outcome::halt;
    }

    /// Looks as a debugger would: no read counts, and a fault means no.
    bool holdsQuietly(const ExpressionNode& condition) {
        const Phase outerPhase = std::exchange(phase_, Phase::fetch);
        const ReadLog::Mark mark = log_.mark();
        const bool isTrue = evaluate(condition) != 0;
        log_.forget(mark);
        phase_ = outerPhase;
        return std::exchange(out_.outcome, Outcome::proceed) == Outcome::proceed && isTrue;
    }

private:
    bool hasStopped() const { return out_.outcome != Outcome::proceed; }

    std::int64_t stop(Outcome outcome, Fault fault = {}) {
        if (hasStopped()) return 0;
        out_.outcome = outcome;
        out_.fault = fault;
        return 0;
    }

    /// The instruction ends as at a fault, and `execute` then enters the handler.
    void raise(std::size_t exception) {
        if (!hasStopped() && phase_ != Phase::entry) out_.exception = &isa_.exceptions[exception];
        stop(Outcome::fault, {isa_.exceptions[exception].message});
    }

    /// The accesses of an instruction's own transfers are checked, and set devices off.
    bool isInInstruction() const { return phase_ == Phase::row || phase_ == Phase::finish; }

    void checkAccess(Address address) {
        for (std::size_t index = 0; index < isa_.exceptions.size() && !hasStopped(); ++index) {
            const std::optional<ExpressionNode>& denied = isa_.exceptions[index].onAccess;
            if (!denied) continue;
            const std::size_t outerFrame = std::exchange(frame_, out_.variables.size());
            const std::uint32_t outerNamed = named_;
            addVariable(address.value);
            if (holdsQuietly(*denied)) {
                out_.deniedAddress = address;
                raise(index);
            }
            named_ = outerNamed;
            out_.variables.resize(std::exchange(frame_, outerFrame));
        }
    }

    void addVariable(std::int64_t number, const std::optional<TransferRead>& read = std::nullopt) {
        log_.defineVariable(out_.variables.size(), read);
        out_.variables.push_back(number);
    }

    /// A device's transfers are given the access that has set them off.
    void run(const Transfers& transfers, Phase phase, const Access* access = nullptr) {
        if (transfers.empty()) return;
        const Phase outerPhase = std::exchange(phase_, phase);
        const std::uint32_t outerNamed = named_;
        const std::size_t outerFrame = std::exchange(frame_, out_.variables.size());
        if (access != nullptr) addVariable(access->place.index);
        if (access != nullptr && access->isWrite) {
            addVariable(access->before, log_.overwrittenValue(access->place));
        }
        for (const Transfer& transfer : transfers) {
            if (!hasStopped()) run(transfer);
        }
        out_.variables.resize(std::exchange(frame_, outerFrame));
        named_ = outerNamed;
        phase_ = outerPhase;
    }

    void run(const Transfer& transfer) {
        named_ = 0;
        const ReadLog::Mark mark = log_.mark();
        const bool happens = !transfer.condition ||
                             evaluateAs(TransferRead::Role::condition, *transfer.condition) != 0;
        std::optional<Access> written;
        std::int64_t number = 0;
        if (transfer.target.kind == ExpressionNode::Kind::variable) {
            if (happens) number = evaluate(transfer.value);
            addVariable(number, log_.resultOfThisTransfer());
        } else if (happens) {
            written = perform(transfer, number);
        }
        out_.transfers.push_back(
            {&transfer, phase_, happens, written, named_, number, log_.finishTransfer(mark)});
        if (written) runWriteHooks(*written);
    }

    std::optional<Access> perform(const Transfer& transfer, std::int64_t& printed) {
        switch (transfer.kind) {
            case Transfer::Kind::assign: {
                const Place place = placeOf(transfer.target);
                return write(place, wrap(rangeOf(isa_, place), evaluate(transfer.value)));
            }
            case Transfer::Kind::print:
                printed = evaluate(transfer.value);
                print(transfer.style, printed);
                break;
            case Transfer::Kind::fault: stop(Outcome::fault, {transfer.message}); break;
            case Transfer::Kind::raise: raise(transfer.exception); break;
            case Transfer::Kind::halt: halts_ = true; break;
        }
        return std::nullopt;
    }

    void print(OutputValue::Style style, std::int64_t number) {
        if (style == OutputValue::Style::negative && number >= 0) style = OutputValue::Style::plain;
        const OutputValue value{static_cast<Cell>(wrap(isa_.cellRange, number)), style};
        out_.output.push_back(value.pack(isa_.cellRange.count));
    }

    Place placeOf(const ExpressionNode& node) {
        if (const std::optional<Place> reg = registerOf(node, decoded_)) {
            named_ |= 1U << reg->index;
            return *reg;
        }
        const Address address{
            wrap({isa_.cellCount}, evaluateAs(TransferRead::Role::address, node.operands.front()))};
        if (isInInstruction()) checkAccess(address);
        return Place::cell(address);
    }

    /// Describes a read of the place, which sees the writes so far.
    Access look(Place place) const {
        if (!place.isCell()) {
            return {place, false, true, registers_[place.index], registers_[place.index]};
        }
        const auto write = std::find_if(out_.accesses.rbegin(), out_.accesses.rend(),
                                        [&](auto& it) { return it.isWrite && it.place == place; });
        const bool isWritten = write != out_.accesses.rend();
        const Word value = isWritten ? write->after : state_.memory[place.address()];
        return {place, false, isWritten || state_.memory.isSet(place.address()), value, value};
    }

    Access write(Place place, Word value) {
        Access access = look(place);
        access.isWrite = true;
        access.after = value;
        out_.accesses.push_back(access);
        if (!place.isCell()) registers_[place.index] = value;
        if (place == pcPlace && phase_ == Phase::row) out_.jumped = true;
        return access;
    }

    std::int64_t read(const ExpressionNode& node) {
        const Place place = placeOf(node);
        if (place.isCell() && phase_ != Phase::fetch && phase_ != Phase::hook) {
            const Device* device = isInInstruction() ? deviceAt(place.address()) : nullptr;
            const Access access{place};
            if (device != nullptr) run(device->onRead, Phase::hook, &access);
            out_.accesses.push_back(look(place));
        }
        const Range range = rangeAsRead(rangeOf(isa_, place), node.sign);
        return log_.readPlace(node, place, toNumber(range, look(place).after));
    }

    void runWriteHooks(const Access& write) {
        if (phase_ == Phase::hook || phase_ == Phase::entry) return;
        const Place place = write.place;
        if (!place.isCell()) return run(isa_.registers[place.index].onWrite, Phase::hook);
        if (const Device* device = deviceAt(place.address())) {
            run(device->onWrite, Phase::hook, &write);
        }
    }

    const Device* deviceAt(Address address) const {
        const auto found = std::ranges::find_if(
            isa_.devices, [&](const Device& device) { return device.contains(address); });
        return found == isa_.devices.end() ? nullptr : &*found;
    }

    /// Evaluates a part of which any bit may decide all of the result.
    std::int64_t evaluateAs(TransferRead::Role role, const ExpressionNode& node) {
        const ReadLog::Mark mark = log_.mark();
        const std::int64_t number = evaluate(node);
        log_.mixBits(mark, role);
        return number;
    }

    std::int64_t evaluate(const ExpressionNode& node) {
        using enum ExpressionNode::Kind;
        switch (node.kind) {
            case number: return node.number;
            case operand:
                if (!registerOf(node, decoded_)) return numberOf(isa_, node, decoded_, state_.pc());
                [[fallthrough]];
            case place:
            case cell: return read(node);
            case unary:
                return node.unary->apply(
                    evaluateAs(TransferRead::Role::value, node.operands.front()));
            case binary: return combine(node);
            case conditional: return choose(node);
            case variable: return log_.readVariable(node, frame_ + node.index());
            case call: return callFunction(node);
            case key:
                if (out_.inputs < input_.size()) return take(node, {isa_.cellRange.count});
                out_.foundNoKey = true;
                return -1;
            case input: break;
        }
        if (out_.inputs == input_.size()) return stop(Outcome::input);
        return take(node, rangeAsRead(isa_.cellRange, node.sign));
    }

    std::int64_t take(const ExpressionNode& node, Range range) {
        const std::size_t index = out_.inputs++;
        return log_.readInput(node, index, toNumber(range, input_[index]));
    }

    std::int64_t choose(const ExpressionNode& node) {
        // A test before a `key` decides when a key is taken, and is no part of its value.
        const bool guardsKey =
            std::ranges::count(node.operands, ExpressionNode::Kind::key, &ExpressionNode::kind) > 0;
        const auto role = guardsKey ? TransferRead::Role::condition : TransferRead::Role::choice;
        return evaluate(node.operands[evaluateAs(role, node.operands[0]) != 0 ? 1 : 2]);
    }

    bool isConstant(const ExpressionNode& node) const {
        using enum ExpressionNode::Kind;
        if (node.kind == operand) return !registerOf(node, decoded_);
        if (node.kind != unary && node.kind != binary) return node.kind == number;
        return std::ranges::all_of(node.operands, [&](auto& part) { return isConstant(part); });
    }

    std::int64_t combine(const ExpressionNode& node) {
        const Operation operation = node.binary->operation;
        const auto side = [&](const ExpressionNode& part) {
            const bool isBitwise = operation == Operation::bitAnd || operation == Operation::bitOr;
            return isBitwise ? evaluate(part) : evaluateAs(TransferRead::Role::value, part);
        };
        const ReadLog::Mark mark = log_.mark();
        const std::int64_t left = side(node.operands.front());
        if (operation == Operation::logicalAnd && left == 0) return 0;
        if (operation == Operation::logicalOr && left != 0) return 1;
        const std::int64_t right = side(node.operands.back());
        if (operation == Operation::bitAnd && out_.listsReads) {
            if (isConstant(node.operands.front())) log_.keepBits(mark, left);
            if (isConstant(node.operands.back())) log_.keepBits(mark, right);
        }
        const Result<std::int64_t> result = node.binary->apply(left, right);
        if (result) return *result;
        const bool isShift =
            operation == Operation::shiftLeft || operation == Operation::shiftRight;
        return stop(Outcome::fault, {isShift ? "it shifts by less than 0 or more than 63 bits"
                                             : "it divides by zero",
                                     Fault::Kind::arithmetic});
    }

    std::int64_t callFunction(const ExpressionNode& node) {
        const std::size_t arguments = out_.variables.size();
        for (const ExpressionNode& argument : node.operands) {
            addVariable(evaluateAs(TransferRead::Role::value, argument));
        }
        const std::size_t outerFrame = std::exchange(frame_, arguments);
        const std::int64_t result = evaluate(isa_.functions[node.index()].value);
        out_.variables.resize(std::exchange(frame_, outerFrame));
        return result;
    }

    const Isa& isa_;
    const State& state_;
    std::span<const Cell> input_;
    DecodedInstruction decoded_;
    Execution& out_;
    ReadLog log_;
    std::array<Word, maxRegisters> registers_;
    Phase phase_{};
    std::size_t frame_{};  ///< The variables that are in scope begin here.
    std::uint32_t named_{};
    bool halts_{};
};

void begin(Execution& execution, const InstructionFormat* format, const Exception* exception) {
    execution.outcome = Outcome::proceed;
    execution.fault = {};
    execution.format = format;
    execution.exception = exception;
    execution.deniedAddress = {};
    execution.transfers.clear();
    execution.accesses.clear();
    execution.output.clear();
    execution.reads.clear();
    // This is room for most instructions, so that each list is allocated once.
    constexpr std::size_t usual = 12;
    execution.transfers.reserve(usual);
    execution.accesses.reserve(usual);
    execution.inputs = 0;
    execution.foundNoKey = execution.overflowed = execution.jumped = false;
}

}  // namespace

void execute(const Isa& isa, const State& state, std::span<const Cell> input,
             Execution& execution) {
    const auto decoded = decodeAt(isa, state.memory, state.pc()).value_or(DecodedInstruction{});
    begin(execution, decoded.format, nullptr);
    Executor{isa, state, input, decoded, execution}.runInstruction();
    if (execution.exception == nullptr) return;
    const Address denied = execution.deniedAddress;
    enter(isa, *execution.exception, state, input, execution);
    execution.deniedAddress = denied;
}

void enter(const Isa& isa, const Exception& interrupt, const State& state,
           std::span<const Cell> input, Execution& execution) {
    begin(execution, nullptr, &interrupt);
    Executor{isa, state, input, {}, execution}.runEntry(interrupt.transfers);
}

bool holds(const Isa& isa, const ExpressionNode& condition, const State& state) {
    Execution execution;
    return Executor{isa, state, {}, {}, execution}.holdsQuietly(condition);
}

void runStart(const Isa& isa, State& state) {
    Execution execution;
    Executor{isa, state, {}, {}, execution}.runEntry(isa.start);
    for (const Access& access : execution.accesses) {
        if (access.isWrite) state.write({access.place, access.after});
    }
}

std::optional<DecodedInstruction> decodeAt(const Isa& isa, const Memory& memory, Address address) {
    const Address second = address.value + 1 == isa.cellCount ? Address{} : address + 1;
    return isa.opcodes->decode(memory[address], memory[second]);
}

Range rangeAsRead(Range declared, ExpressionNode::Sign sign) {
    if (sign == ExpressionNode::Sign::declared) return declared;
    return {declared.count, sign == ExpressionNode::Sign::asSigned};
}

std::optional<Place> registerOf(const ExpressionNode& node, const DecodedInstruction& decoded) {
    if (node.kind == ExpressionNode::Kind::place) return node.place;
    if (node.kind != ExpressionNode::Kind::operand) return std::nullopt;
    const OperandField& field = decoded.format->fields[node.index()];
    if (field.registers.empty()) return std::nullopt;
    return Place::reg(field.registers[static_cast<std::size_t>(field.digits.in(decoded.code))]);
}

std::int64_t numberOf(const Isa& isa, const ExpressionNode& operand,
                      const DecodedInstruction& decoded, Address address) {
    const OperandField& field = decoded.format->fields[operand.index()];
    const Operand::Kind kind = field.operand->kind;
    if (kind == Operand::Kind::offset && operand.sign == ExpressionNode::Sign::declared) {
        return targetOf(isa, decoded, field, address)->value;
    }
    const Range declared{field.digits.count, kind == Operand::Kind::integer};
    return toNumber(rangeAsRead(declared, operand.sign),
                    static_cast<Word>(field.digits.in(decoded.code)));
}

}  // namespace steplab
