#include "core/explain/explanation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "core/assembler/disassembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/explain/transfer.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

std::vector<Change> writesOf(const Effects& effects) {
    std::vector<Change> writes;
    for (const Access& access : effects.accesses) {
        if (access.isWrite) writes.push_back({access.place, access.before, access.after});
    }
    return writes;
}

/// The table gives the words and the trace gives the values. This pairs them, so that neither an
/// ISA's arithmetic nor its conditions are written a second time here.
class TransferPairing {
public:
    TransferPairing(const Program& program, const ExecutedInstruction& executed)
        : program_{program},
          unpaired_{writesOf(executed.effects)},
          printed_{!executed.output.empty()} {}

    void add(std::string_view inTable, std::string_view filledIn, bool isFetch) {
        const Isa& isa = *program_.isa;
        const TransferText parts{filledIn};
        const std::optional<Place> target = findRegister(isa, parts.target);
        const auto write = std::ranges::find_if(unpaired_, [&](const Change& change) {
            return parts.targetsCell() ? change.place.isCell() : change.place == target;
        });

        Transfer transfer{.isFetch = isFetch, .text = std::string{filledIn}};
        if (write != unpaired_.end()) {
            transfer.change = *write;
            unpaired_.erase(write);
        }
        const bool targetsConsole = !target && !parts.targetsCell();
        const bool happened = targetsConsole ? printed_ : transfer.change.has_value();
        if (isa.datapath) transfer.route = routeOf(*isa.datapath, inTable, happened);
        transfers_.push_back(std::move(transfer));
    }

    /// A machine may write something at the end of any step, which no row of its table lists.
    std::vector<Transfer> finish() && {
        for (const Change& write : unpaired_) {
            transfers_.push_back(
                {.text = fmt::format("{} ← {}", placeName(program_, write.place), write.after),
                 .change = write});
        }
        return std::move(transfers_);
    }

private:
    const Program& program_;
    std::vector<Change> unpaired_;
    bool printed_;
    std::vector<Transfer> transfers_;
};

/// If a later transfer names a register, it only carried a value on its way or was reset.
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

/// Tells a beginner what the instruction changed, printed and decided.
std::string summarise(const Machine& machine, const Disassembly& disassembly,
                      const Explanation& explanation, std::span<const Cell> output) {
    std::vector<std::string> sentences;
    addResults(sentences, machine, explanation.transfers);
    if (!output.empty()) sentences.push_back(describePrinting(machine, output));
    sentences.push_back(describeFlow(machine.program(), disassembly, explanation));
    std::erase(sentences, "");
    if (sentences.empty()) return "It went on to the next instruction.";
    return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace

std::vector<Change> netWrites(const Effects& effects) {
    std::vector<Change> changes;
    for (const Change& write : writesOf(effects)) {
        const auto earlier = std::ranges::find(changes, write.place, &Change::place);
        if (earlier == changes.end()) {
            changes.push_back(write);
        } else {
            earlier->after = write.after;
        }
    }
    return changes;
}

std::optional<Explanation> explainLastInstruction(const Machine& machine) {
    const std::optional<ExecutedInstruction> executed = machine.lastInstruction();
    if (!executed) return std::nullopt;
    const Isa& isa = machine.isa();
    const State& before = executed->before;
    const Disassembly disassembly = disassemble(machine.program(), before.pc(), before.memory);

    TransferPairing pairing{machine.program(), *executed};
    for (const std::string_view transfer : isa.fetchTransfers)
        pairing.add(transfer, transfer, true);
    for (std::size_t i = 0; i < disassembly.transfers.size(); ++i) {
        pairing.add(disassembly.instruction->transfers.at(i), disassembly.transfers[i], false);
    }

    const auto registers = std::span{before.processor.registers}.first(isa.registers.size());
    Explanation explanation{.address = before.pc(),
                            .text = disassembly.text,
                            .meaning = disassembly.meaning,
                            .registersBefore = {registers.begin(), registers.end()},
                            .transfers = std::move(pairing).finish(),
                            .changes = netWrites(executed->effects)};
    std::erase_if(explanation.changes,
                  [](const Change& each) { return each.before == each.after; });
    explanation.summary = summarise(machine, disassembly, explanation, executed->output);
    return explanation;
}

}  // namespace steplab
