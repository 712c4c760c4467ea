#include "protocols/gdb/agent_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "protocols/gdb/registers.hpp"

namespace steplab::gdb {
namespace {

// clang-format off
/// The numbers are from "Bytecode Descriptions" in gdb's manual.
enum class Opcode : std::uint8_t {
    add = 0x02, sub, mul, divSigned, divUnsigned, remSigned, remUnsigned, lsh, rshSigned, rshUnsigned,
    logNot = 0x0e, bitAnd, bitOr, bitXor, bitNot, equal, lessSigned, lessUnsigned,
    ext, ref8, ref16, ref32, ref64,
    ifGoto = 0x20, jump, const8, const16, const32, const64, reg, end, dup, pop, zeroExt, swap,
    pick = 0x32, rot,
};
// clang-format on

struct Signature {
    unsigned operandBytes{};
    unsigned takes{};  ///< This many values must be on the stack.
};

constexpr std::optional<Signature> signatureOf(Opcode opcode) {
    using enum Opcode;
    if ((opcode >= add && opcode <= rshUnsigned) || (opcode >= bitAnd && opcode <= bitXor) ||
        (opcode >= equal && opcode <= lessUnsigned) || opcode == swap) {
        return Signature{0, 2};
    }
    // clang-format off
    switch (opcode) {
        case logNot: case bitNot: case ref8: case ref16: case ref32: case ref64:
        case end: case dup: case pop:       return Signature{0, 1};
        case ext: case zeroExt:             return Signature{1, 1};
        case ifGoto:                        return Signature{2, 1};
        case const8: case pick:             return Signature{1, 0};
        case const16: case reg: case jump:  return Signature{2, 0};
        case const32:                       return Signature{4, 0};
        case const64:                       return Signature{8, 0};
        case rot:                           return Signature{0, 3};
        default:                            return std::nullopt;
    }
    // clang-format on
}

constexpr std::uint64_t valueBits = 64;

std::uint64_t extended(std::uint64_t value, std::uint64_t bits, bool isSigned) {
    if (bits >= valueBits) return value;
    const std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
    const bool isNegative = isSigned && (value & (mask ^ mask >> 1U)) != 0;
    return isNegative ? value | ~mask : value & mask;
}

Result<std::uint64_t> combine(Opcode opcode, std::uint64_t a, std::uint64_t b) {
    using enum Opcode;
    const auto signedA = static_cast<std::int64_t>(a);
    const auto signedB = static_cast<std::int64_t>(b);
    if (opcode >= divSigned && opcode <= remUnsigned && b == 0) return fail("division by zero");
    switch (opcode) {
        case add: return a + b;
        case sub: return a - b;
        case mul: return a * b;
        // The most negative number divided by -1 would trap.
        case divSigned:
            return signedB == -1 ? 0 - a : static_cast<std::uint64_t>(signedA / signedB);
        case remSigned: return signedB == -1 ? 0 : static_cast<std::uint64_t>(signedA % signedB);
        case divUnsigned: return a / b;
        case remUnsigned: return a % b;
        case lsh: return b < valueBits ? a << b : 0;
        case rshSigned: return static_cast<std::uint64_t>(signedA >> std::min(b, valueBits - 1));
        case rshUnsigned: return b < valueBits ? a >> b : 0;
        case bitAnd: return a & b;
        case bitOr: return a | b;
        case bitXor: return a ^ b;
        case equal: return a == b;
        case lessSigned: return signedA < signedB;
        default: return a < b;
    }
}

Result<std::uint64_t> fetch(const Isa& isa, const State& state, std::uint64_t address,
                            Opcode opcode) {
    const std::size_t width = 1U << (static_cast<int>(opcode) - static_cast<int>(Opcode::ref8));
    const ByteAddress start{static_cast<std::uint32_t>(address)};
    const std::string bytes = readBytes(isa, state, start, width);
    if (bytes.size() < width) return fail(fmt::format("cannot read byte {:#x}", start.value));
    return littleEndian(bytes);
}

}  // namespace

Result<AgentExpression> AgentExpression::parse(const Isa& isa, std::string_view bytecode) {
    AgentExpression expression{isa};
    for (std::uint32_t offset = 0; offset < bytecode.size();) {
        Operation operation{static_cast<std::uint8_t>(bytecode[offset]), offset};
        const auto signature = signatureOf(Opcode{operation.opcode});
        if (!signature) return fail(fmt::format("no condition has bytecode {}", operation.opcode));
        const std::string_view operand = bytecode.substr(offset + 1, signature->operandBytes);
        if (operand.size() < signature->operandBytes) return fail("the condition is cut short");
        operation.operand = littleEndian(std::string{operand.rbegin(), operand.rend()});
        expression.operations_.push_back(operation);
        offset += 1 + signature->operandBytes;
    }
    if (const auto resolved = expression.resolveOperands(); !resolved)
        return fail(resolved.error());
    return expression;
}

Result<> AgentExpression::resolveOperands() {
    if (operations_.empty() || Opcode{operations_.back().opcode} != Opcode::end) {
        return fail("the condition has no end");
    }
    for (Operation& operation : operations_) {
        const Opcode opcode{operation.opcode};
        if (opcode == Opcode::reg && operation.operand >= registerCount(*isa_)) {
            return fail("the condition names a register that is not there");
        }
        if (opcode != Opcode::jump && opcode != Opcode::ifGoto) continue;
        const auto target =
            std::ranges::lower_bound(operations_, operation.operand, {}, &Operation::offset);
        if (target == operations_.end() || target->offset != operation.operand ||
            target->offset <= operation.offset) {
            return fail("a condition may only jump forwards, to an operation");
        }
        operation.operand = static_cast<std::uint64_t>(target - operations_.begin());
    }
    return {};
}

Result<std::uint64_t> AgentExpression::evaluate(const State& state) const {
    using enum Opcode;
    std::array<std::uint64_t, maxDepth + 1> stack;
    std::uint64_t* const bottom = stack.data();
    std::uint64_t* top = bottom;  // It points one past the newest value.

    for (std::size_t next = 0;;) {
        const Opcode opcode{operations_[next].opcode};
        const std::uint64_t operand = operations_[next++].operand;
        const auto depth = static_cast<std::size_t>(top - bottom);
        if (depth > maxDepth) return fail("the condition is nested too deeply");
        if (depth < (opcode == pick ? operand + 1 : signatureOf(opcode)->takes)) {
            return fail("the condition takes a value that it does not have");
        }
        // clang-format off
        switch (opcode) {
            case end:     return top[-1];
            case jump:    next = operand; break;
            case ifGoto:  if (*--top != 0) next = operand; break;
            case const8: case const16: case const32: case const64: *top++ = operand; break;
            case reg:     *top++ = registerValue(*isa_, state, operand); break;
            case dup: case pick: *top++ = stack[depth - 1 - operand]; break;
            case pop:     --top; break;
            case swap:    std::swap(top[-1], top[-2]); break;
            case rot:     std::rotate(top - 3, top - 1, top); break;
            case logNot:  top[-1] = top[-1] == 0 ? 1 : 0; break;
            case bitNot:  top[-1] = ~top[-1]; break;
            case ext: case zeroExt: top[-1] = extended(top[-1], operand, opcode == ext); break;
            // clang-format on
            default: {
                const bool isFetch = opcode >= ref8 && opcode <= ref64;
                if (!isFetch) --top;
                const auto value = isFetch ? fetch(*isa_, state, top[-1], opcode)
                                           : combine(opcode, top[-1], top[0]);
                if (!value) return fail(value.error());
                top[-1] = *value;
            }
        }
    }
}

}  // namespace steplab::gdb
