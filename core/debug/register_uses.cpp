#include "core/debug/register_uses.hpp"

#include <algorithm>

#include "core/isa/transfers/execution.hpp"

namespace steplab {
namespace {

class UseFinder {
public:
    UseFinder(const Isa& isa, const DecodedInstruction& decoded, Address address)
        : isa_{isa}, decoded_{decoded}, address_{address} {}

    RegisterUses find() {
        const Instruction& row = *decoded_.format->instruction;
        if (row.string) uses_.computed = maskOf(*row.string);
        for (const Transfer& transfer : row.transfers) {
            if (transfer.condition) read(*transfer.condition, false);
            const bool stores = transfer.target.kind == ExpressionNode::Kind::cell;
            if (!stores || !registerOf(transfer.value, decoded_)) read(transfer.value, false);
            if (stores) read(transfer.target.operands.front(), true);
            uses_.stores = uses_.stores || stores;
            if (const auto target = registerOf(transfer.target, decoded_)) {
                uses_.written |= maskOf(*target);
            }
        }
        return uses_;
    }

private:
    bool isZero(const ExpressionNode& node) const {
        return node.kind == ExpressionNode::Kind::operand && !registerOf(node, decoded_) &&
               numberOf(isa_, node, decoded_, address_) == 0;
    }

    void read(const ExpressionNode& node, bool selectsCell) {
        using enum ExpressionNode::Kind;
        if (const auto reg = registerOf(node, decoded_); reg && node.kind == operand) {
            const std::uint32_t mask = maskOf(*reg) & ~uses_.written;
            uses_.computed |= mask;
            uses_.addressing |= selectsCell ? mask : 0;
        }
        const auto zero = [&](const ExpressionNode& side) { return isZero(side); };
        if (node.kind == binary && node.binary->operation == Operation::bitAnd &&
            std::ranges::any_of(node.operands, zero)) {
            return;
        }
        uses_.loads = uses_.loads || node.kind == cell;
        for (const ExpressionNode& part : node.operands)
            read(part, selectsCell || node.kind == cell);
    }

    const Isa& isa_;
    const DecodedInstruction& decoded_;
    Address address_;
    RegisterUses uses_;
};

}  // namespace

RegisterUses registerUses(const Isa& isa, const DecodedInstruction& decoded, Address address) {
    return UseFinder{isa, decoded, address}.find();
}

}  // namespace steplab
