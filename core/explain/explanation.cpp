#include "core/explain/explanation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "core/assembler/disassembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/transfers/execution.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

Change changeOf(const Access& write) {
    return {write.place, write.before, write.after};
}

/// If a later transfer names a register, it only carried a value on its way or was reset.
bool isNamedIn(std::span<const ExplainedTransfer> transfers, Place place) {
    return !place.isCell() &&
           std::ranges::any_of(transfers, [&](const ExplainedTransfer& transfer) {
               return (transfer.registersNamed >> place.index & 1U) != 0;
           });
}

/// The state at a step includes the user's edits, which came after the instruction.
bool wasEdited(const Machine& machine, Place place) {
    return std::ranges::any_of(machine.timeline().journal().editsAt(machine.state().step()),
                               [&](const Edit& edit) { return edit.assignment.place == place; });
}

void addResults(std::vector<std::string>& sentences, const Machine& machine,
                std::span<const ExplainedTransfer> transfers) {
    const Program& program = machine.program();
    for (std::size_t i = 0; i < transfers.size(); ++i) {
        const std::optional<Change>& change = transfers[i].change;
        if (!change || transfers[i].isFetch || change->place == pcPlace ||
            transfers[i].isConditional || isNamedIn(transfers.subspan(i + 1), change->place)) {
            continue;
        }
        if (isInternal(*program.isa, change->place)) continue;
        if (!flagsOf(*program.isa, change->place).empty()) {
            const std::string set = describeFlags(*program.isa, change->place, change->after);
            if (set != describeFlags(*program.isa, change->place, change->before)) {
                sentences.push_back(fmt::format("The flags are now {}.", set));
            }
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
        case Flow::skip:
            if (wentOn) return "The test failed, so nothing was skipped.";
            return fmt::format("The test held, so it skipped to {}.", where);
        case Flow::branch:
            if (wentOn) return "It went on to the next instruction.";
            return fmt::format("The test held, so it jumped to {}.", where);
        case Flow::call: return fmt::format("It called the subroutine at {}.", where);
        case Flow::trap:
        case Flow::exit: return fmt::format("It called the service routine at {}.", where);
        default: return wentOn ? "" : fmt::format("It jumped to {}.", where);
    }
}

/// Tells a beginner what the instruction changed, printed and decided.
std::string summarise(const Machine& machine, const Disassembly& disassembly,
                      const Explanation& explanation, const Execution& execution) {
    if (execution.exception != nullptr) {
        return fmt::format("The machine went to the handler at {}, and has saved where it was.",
                           locationName(machine.program(), machine.state().pc()));
    }
    std::vector<std::string> sentences;
    // What a trap saves is not its result.
    const Flow flow =
        disassembly.instruction != nullptr ? disassembly.instruction->flow : Flow::next;
    if (!callsSystem(flow)) addResults(sentences, machine, explanation.transfers);
    if (!execution.output.empty()) sentences.push_back(describePrinting(machine, execution.output));
    sentences.push_back(execution.outcome == Outcome::halt
                            ? "The program halted."
                            : describeFlow(machine.program(), disassembly, explanation));
    std::erase(sentences, "");
    if (sentences.empty()) return "It went on to the next instruction.";
    return fmt::format("{}", fmt::join(sentences, " "));
}

}  // namespace

// A hook, or a transfer that ends every instruction, is worth showing only if it happened.
std::vector<ExplainedTransfer> explainTransfers(const Program& program, const State& before,
                                                const Execution& execution) {
    const Isa& isa = *program.isa;
    const std::vector<std::string> ofRow =
        describeTransfers(program, before.pc(), [&](Address cell) { return before.memory[cell]; });
    const auto decoded = decodeAt(isa, before.memory, before.pc()).value_or(DecodedInstruction{});
    std::vector<ExplainedTransfer> transfers;
    std::size_t inRow = 0;
    for (const ExecutedTransfer& executed : execution.transfers) {
        const bool isInRow = executed.phase == Phase::row;
        if (!executed.happened && !isInRow && executed.phase != Phase::fetch) continue;
        // Flags follow from a result, and do not make a mere carrier of its register.
        const bool setsFlags = executed.write && !flagsOf(isa, executed.write->place).empty();
        ExplainedTransfer& transfer = transfers.emplace_back(ExplainedTransfer{
            .isFetch = executed.phase == Phase::fetch,
            .isConditional = executed.transfer->condition.has_value(),
            .text = isInRow ? ofRow.at(inRow++) : executed.transfer->text,
            .registersNamed =
                executed.phase == Phase::hook || setsFlags ? 0 : executed.registersNamed});
        if (executed.write) transfer.change = changeOf(*executed.write);
        if (isa.datapath)
            transfer.route = routeOf(isa, decoded, *executed.transfer, executed.happened);
    }
    return transfers;
}

std::vector<Change> netWrites(const Effects& effects) {
    std::vector<Change> changes;
    for (const Access& write : effects.accesses) {
        if (!write.isWrite) continue;
        const auto earlier = std::ranges::find(changes, write.place, &Change::place);
        if (earlier == changes.end()) {
            changes.push_back(changeOf(write));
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

    const std::span<const Cell> input = machine.recentInput();
    const std::uint64_t taken = machine.state().processor.inputs - before.processor.inputs;
    Execution execution;
    const std::span<const Cell> given = input.last(std::min<std::uint64_t>(taken, input.size()));
    const std::optional<std::uint8_t> exception = executed->effects.exception;
    if (exception && isa.exceptions[*exception].isInterrupt()) {
        enter(isa, isa.exceptions[*exception], before, given, execution);
    } else {
        execute(isa, before, given, execution);
    }

    const auto registers = std::span{before.processor.registers}.first(isa.registers.size());
    Explanation explanation{.address = before.pc(),
                            .text = disassembly.text,
                            .meaning = disassembly.meaning,
                            .registersBefore = {registers.begin(), registers.end()},
                            .transfers = explainTransfers(machine.program(), before, execution),
                            .changes = netWrites(executed->effects)};
    if (const Exception* cause = execution.exception) {
        explanation.text = cause->name + (cause->isInterrupt() ? " interrupt" : " exception");
        explanation.meaning = cause->isInterrupt()
                                  ? cause->message
                                  : fmt::format("`{}` cannot execute", disassembly.text);
    }
    std::erase_if(explanation.changes,
                  [](const Change& each) { return each.before == each.after; });
    explanation.summary = summarise(machine, disassembly, explanation, execution);
    return explanation;
}

}  // namespace steplab
