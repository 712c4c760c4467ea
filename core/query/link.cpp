#include "core/query/link.hpp"

#include <algorithm>

#include "core/isa/values.hpp"
#include "core/query/value_names.hpp"

namespace steplab {
namespace {

/// A longer formula says less than the list of its values.
constexpr std::size_t maxFormulaParts = 13;
/// Only an unusual description has an instruction with more values than this.
constexpr std::size_t maxLinkTerms = 8;

/// A part of one transfer's tree.
struct TreePart {
    std::size_t transfer{};
    const ExpressionNode* node{};
};

/// Reads the trees of a step as a student would see them: without the registers that only carried a
/// value within it, and without the flags that a function takes beside a value.
class TreeReader {
public:
    TreeReader(const Isa& isa, const TracedStep& step) : isa_{isa}, step_{step} {
        decoded_ = isa.opcodes->decode(step.cells[0], step.cells[1]).value_or(DecodedInstruction{});
    }

    TreePart valueOf(std::size_t transfer) const {
        return {transfer, &step_.execution.transfers[transfer].transfer->value};
    }

    const TransferRead* readAt(TreePart part) const {
        const auto reads = step_.execution.readsOf(part.transfer);
        const auto read = std::ranges::find(reads, part.node, &TransferRead::node);
        return read == reads.end() ? nullptr : &*read;
    }

    /// Goes down to the first part that computes something, or that the step did not make.
    TreePart unwrap(TreePart part) const {
        for (;;) {
            const TransferRead* read = readAt(part);
            const bool isCarried =
                read != nullptr && read->writer &&
                (read->kind != TransferRead::Kind::place || read->place != pcPlace);
            if (isCarried) {
                part = valueOf(*read->writer);
            } else if (const ExpressionNode* inner = passedOn(*part.node)) {
                part.node = inner;
            } else {
                return part;
            }
        }
    }

    std::optional<std::int64_t> constantAt(const ExpressionNode& node) const {
        if (node.kind == ExpressionNode::Kind::number) return node.number;
        if (node.kind != ExpressionNode::Kind::operand || registerOf(node, decoded_)) return {};
        return numberOf(isa_, node, decoded_, step_.address);
    }

    /// Returns false if the part has no short formula.
    bool addFormula(Link& link, TreePart part, bool isNested) const {
        part = unwrap(part);
        const ExpressionNode& node = *part.node;
        if (link.formula.size() > maxFormulaParts) return false;
        if (const TransferRead* read = readAt(part)) return addValue(link, *read);
        if (const auto constant = constantAt(node)) return addText(link, std::to_string(*constant));
        const auto addOperand = [&](std::size_t index) {
            return addFormula(link, {part.transfer, &node.operands[index]}, true);
        };
        if (node.kind == ExpressionNode::Kind::unary) {
            return addText(link, std::string{node.unary->symbol}) && addOperand(0);
        }
        if (node.kind != ExpressionNode::Kind::binary) return false;
        // A machine without a subtraction adds a negative constant.
        const std::int64_t added = constantAt(node.operands[1]).value_or(0);
        if (node.binary->operation == Operation::add && added < 0 && !isNested) {
            return addOperand(0) && addText(link, " - " + std::to_string(added).substr(1));
        }
        return addText(link, isNested ? "(" : "") && addOperand(0) &&
               addText(link, ' ' + std::string{node.binary->symbol} + ' ') && addOperand(1) &&
               addText(link, isNested ? ")" : "");
    }

private:
    /// Adding zero is how some machines copy a register.
    const ExpressionNode* passedOn(const ExpressionNode& node) const {
        const auto& operands = node.operands;
        if (node.kind == ExpressionNode::Kind::binary) {
            const bool adds = node.binary->operation == Operation::add;
            return adds && constantAt(operands[1]) == 0 ? operands.data() : nullptr;
        }
        if (node.kind != ExpressionNode::Kind::call || operands.size() != 2) return nullptr;
        const std::optional<Place> second = registerOf(operands[1], decoded_);
        return second && holdsFlags(isa_, *second) ? operands.data() : nullptr;
    }

    static bool addText(Link& link, std::string text) {
        link.formula.emplace_back(std::move(text));
        return true;
    }

    bool addValue(Link& link, const TransferRead& read) const {
        const bool isInput = read.kind == TransferRead::Kind::input;
        if (!isInput && read.place == pcPlace) return addText(link, std::to_string(read.number));
        const auto term = std::ranges::find_if(link.terms, [&](const Term& each) {
            if (each.role != Term::Role::value) return false;
            return isInput ? each.input == step_.inputsBefore + read.input
                           : each.place == read.place;
        });
        if (term == link.terms.end()) return false;
        link.formula.emplace_back(static_cast<std::size_t>(term - link.terms.begin()));
        return true;
    }

    const Isa& isa_;
    const TracedStep& step_;
    DecodedInstruction decoded_;
};

/// Gives the first cell of the instruction that differs from the one that was loaded.
std::optional<Address> findRewrittenCell(const Program& program, const TracedStep& step) {
    const InstructionFormat* format = step.execution.format;
    for (std::uint32_t offset = 0; format != nullptr && offset < format->cells; ++offset) {
        const Address cell{(step.address.value + offset) % program.isa->cellCount};
        if (step.cells[offset] != loadedCell(program, cell)) return cell;
    }
    return std::nullopt;
}

/// Flags are mentioned only where there is no other value.
std::vector<Term> termsOf(const Isa& isa, std::span<const Source> sources, bool hasAddresses) {
    const auto isFlags = [&](const Source& it) { return it.place && holdsFlags(isa, *it.place); };
    const bool hasOther = std::ranges::any_of(
        sources, [&](const Source& it) { return !it.isAddress && !isFlags(it); });
    std::vector<Term> terms;
    for (const Source& source : sources) {
        if ((hasOther && isFlags(source)) || (source.isAddress && !hasAddresses)) continue;
        if (terms.size() == maxLinkTerms) break;
        terms.push_back({source.isAddress ? Term::Role::address : Term::Role::value, source.place,
                         source.number, source.place ? std::nullopt : std::optional{source.input}});
    }
    return terms;
}

Link::Action decisionOf(const Execution& execution) {
    const Flow flow =
        execution.format != nullptr ? execution.format->instruction->flow : Flow::call;
    if (flow == Flow::skip) return Link::Action::skip;
    return flow == Flow::call || callsSystem(flow) ? Link::Action::call : Link::Action::jump;
}

void describeResult(Link& link, const Isa& isa, const TracedStep& step, std::size_t transfer) {
    const ExecutedTransfer& executed = step.execution.transfers[transfer];
    if (executed.write) {
        link.target = executed.write->place;
        link.result = toNumber(rangeOf(isa, link.target), executed.write->after);
    } else {
        link.action = Link::Action::print;
        link.result = executed.number;
    }
    const bool hasOneValue = std::ranges::count(link.terms, Term::Role::value, &Term::role) == 1;
    const auto value = std::ranges::find(link.terms, Term::Role::value, &Term::role);
    // On its way to the console or from the keyboard, a value may pass tests that leave it alone.
    const bool isConsoles = hasOneValue && (!executed.write || value->input);
    link.isPlain = hasOneValue && (isConsoles ? value->number == link.result
                                              : findPlainRead(isa, step, transfer) != nullptr);
    const TreeReader reader{isa, step};
    if (!reader.addFormula(link, reader.valueOf(transfer), false)) link.formula.clear();
}

}  // namespace

bool entersSystem(const TracedStep& step) {
    const InstructionFormat* format = step.execution.format;
    return format == nullptr || callsSystem(format->instruction->flow);
}

bool isSystemStep(const Program& program, const TracedStep& step) {
    return entersSystem(step) || program.isSystemAt(step.address);
}

bool isRewritten(const Program& program, const TracedStep& step) {
    return findRewrittenCell(program, step).has_value();
}

const TransferRead* findPlainRead(const Isa& isa, const TracedStep& step, std::size_t transfer) {
    const TreeReader reader{isa, step};
    const TransferRead* read = reader.readAt(reader.unwrap(reader.valueOf(transfer)));
    const std::optional<Access>& write = step.execution.transfers[transfer].write;
    if (read == nullptr || !write || read->kind != TransferRead::Kind::place) return nullptr;
    // A value that does not fit where it goes is no longer the same.
    const Range range = rangeOf(isa, read->place);
    const std::int64_t result = toNumber(rangeOf(isa, write->place), write->after);
    return read->place != pcPlace && wrap(range, result) == wrap(range, read->number) ? read
                                                                                      : nullptr;
}

Link describeStep(const Program& program, const TracedStep& step,
                  std::optional<std::size_t> transfer, std::span<const Source> sources) {
    const Isa& isa = *program.isa;
    const Execution& execution = step.execution;
    const std::uint32_t cells = execution.format != nullptr ? execution.format->cells : 0;
    Link link{.step = step.step,
              .start = step.step - 1,
              .address = step.caller,
              .isSystem = program.isSystemAt(step.address),
              .next = step.next,
              .wentOn = step.next.value == (step.address.value + cells) % isa.cellCount,
              .terms = termsOf(isa, sources, !isSystemStep(program, step))};
    link.instruction = step.caller == step.address ? instructionText(program, step)
                                                   : instructionText(program, step.caller);
    if (transfer) {
        describeResult(link, isa, step, *transfer);
    } else {
        link.action = decisionOf(execution);
        const bool tests = std::ranges::count(link.terms, Term::Role::value, &Term::role) > 0;
        if (tests) link.rule = instructionMeaning(program, step);
    }
    if (const std::optional<Address> cell = findRewrittenCell(program, step)) {
        link.terms.push_back({Term::Role::code, Place::cell(*cell)});
    }
    return link;
}

}  // namespace steplab
