#include "core/explain/outcome.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/explain/transfer_text.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// A register that a later transfer names only carried a value on its way, or was tidied up.
bool isNamedIn(std::span<const Transfer> transfers, const Isa& isa, Place place) {
    return std::ranges::any_of(transfers, [&](const Transfer& transfer) {
        return std::ranges::any_of(wordsOf(transfer.text), [&](const TransferWord& word) {
            return findRegister(isa, word.text) == place;
        });
    });
}

/// The state at a step includes the user's edits, which came after the instruction.
bool wasEdited(const Machine& machine, Place place) {
    return std::ranges::any_of(machine.timeline().journal().editsAt(machine.state().step()),
                               [&](const Edit& edit) { return edit.assignment.place == place; });
}

void addResults(std::vector<std::string>& sentences, const Machine& machine,
                std::span<const Transfer> transfers) {
    const Program& program = machine.program();
    for (std::size_t i = 0; i < transfers.size(); ++i) {
        const std::optional<Change>& change = transfers[i].change;
        if (!change || transfers[i].isFetch || change->place == pcPlace ||
            !TransferText{transfers[i].text}.condition.empty() ||
            isNamedIn(transfers.subspan(i + 1), *program.isa, change->place)) {
            continue;
        }
        // A flag that stays as it was is not news once the result has been told.
        if (change->before == change->after && !sentences.empty()) continue;
        const std::string name = placeName(program, change->place);
        const Range range = rangeOf(*program.isa, change->place);
        const std::int64_t result = toNumber(range, change->after);
        const Word now = machine.state().read(change->place);
        if (now != change->after && wasEdited(machine, change->place)) {
            sentences.push_back(fmt::format("{} became {}, and an edit has since made it {}.", name,
                                            result, toNumber(range, now)));
        } else {
            sentences.push_back(fmt::format(
                "{} is {} {}.", name, change->before == change->after ? "still" : "now", result));
        }
    }
}

std::string describePrinting(const Machine& machine, std::span<const Cell> output) {
    const IoMode mode = machine.setup().io;
    const std::string text = OutputFormatter{machine.isa(), mode}.format(output);
    const OutputValue value = OutputValue::unpack(output.front(), machine.isa().cellRange.count);
    if (mode != IoMode::character && value.style != OutputValue::Style::character) {
        return fmt::format("It printed {}.", trimmed(text));
    }
    if (text.empty() || value.cell <= ' ') {
        return fmt::format("It printed character number {}.", value.cell);
    }
    return fmt::format("It printed '{}'.", text);
}

std::string describeFlow(const Program& program, const Disassembly& disassembly,
                         const Explanation& explanation) {
    const auto jump = std::ranges::find(explanation.changes, pcPlace, &Change::place);
    const Address next =
        jump == explanation.changes.end() ? explanation.address : Address{jump->after};
    const bool wentOn =
        next.value == (explanation.address.value + disassembly.cells) % program.isa->cellCount;
    const std::string where = locationName(program, next);

    switch (disassembly.instruction == nullptr ? Flow::next : disassembly.instruction->flow) {
        case Flow::halt: return "The program halted.";
        case Flow::skip:
            if (wentOn) return "The test failed, so nothing was skipped.";
            return fmt::format("The test held, so it skipped to {}.", where);
        case Flow::branch:
            if (wentOn) return "It went on to the next instruction.";
            return fmt::format("The test held, so it jumped to {}.", where);
        case Flow::call: return fmt::format("It called the subroutine at {}.", where);
        default: return wentOn ? "" : fmt::format("It jumped to {}.", where);
    }
}

}  // namespace

std::string describeOutcome(const Machine& machine, const Disassembly& disassembly,
                            const Explanation& explanation, std::span<const Cell> output) {
    std::vector<std::string> sentences;
    addResults(sentences, machine, explanation.transfers);
    if (!output.empty()) sentences.push_back(describePrinting(machine, output));
    sentences.push_back(describeFlow(machine.program(), disassembly, explanation));
    std::erase(sentences, "");
    if (sentences.empty()) return "It went on to the next instruction.";
    return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace steplab
