#include <fmt/format.h>

#include <algorithm>

#include "core/debug/calls.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/place_names.hpp"
#include "core/grading/block.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::grading {
namespace {

/// A sentence shows only this much of a list. The counterexample holds all of the input.
constexpr std::size_t shownNumbers = 12;
constexpr std::size_t shownCharacters = 60;

std::string quantity(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// Joins the items as in `a`, `a and b` or `a, b and c`.
std::string listInWords(std::vector<std::string> items) {
    if (items.size() > shownNumbers) {
        const std::size_t others = items.size() - shownNumbers;
        items.resize(shownNumbers);
        items.push_back(fmt::format("{} more", others));
    }
    std::string text;
    for (std::size_t index = 0; index < items.size(); ++index) {
        if (index > 0) text += index + 1 == items.size() ? " and " : ", ";
        text += items[index];
    }
    return text;
}

/// Escapes what would not show, since that is often the very difference.
std::string quoteCharacters(const Isa& isa, std::span<const Cell> values) {
    OutputFormatter formatter{isa, IoMode::character};
    std::string text = "\"";
    for (const Cell packed : values) {
        const Cell value = OutputValue::unpack(packed, isa.cellRange.count).cell;
        if (value == '\n') {
            text += "\\n";
        } else if (value == '"' || value == '\\') {
            text += {'\\', static_cast<char>(value)};
        } else if (value < 0x20 || (value >= 0x7F && (value <= 0xA0 || isa.hasUtf8Console))) {
            text += fmt::format("\\x{:02X}", value);
        } else {
            text += formatter.format({&value, 1});
        }
    }
    return text + '"';
}

/// A runner keeps no history, so a run that has ended in an exception is made again with it.
std::optional<OwnInstruction> findRunawayOf(const Runner& runner, const SetupText& setup) {
    // The second run is not sliced, so it must be over in a few milliseconds.
    constexpr Step longestRun{1U << 22U};
    if (openException(runner.state()) == nullptr || runner.state().step() > longestRun) {
        return std::nullopt;
    }
    Result<Machine> machine = Machine::load(runner.program(), setup);
    if (!machine) return std::nullopt;
    const Step end = runner.state().step();
    RunBuffers buffers;
    while (machine->state().step() < end) {
        const std::uint64_t steps = std::min(end - machine->state().step(), Timeline::nearby / 2);
        if (machine->run(Traps::none(), steps, buffers) != Outcome::proceed) break;
    }
    return findRunaway(*machine);
}

/// Writes the parts of the message about one failed run.
class FailureDescriber {
public:
    FailureDescriber(const PreparedCase& prepared, const Runner& runner,
                     std::span<const Word> expected)
        : prepared_{prepared}, runner_{runner}, isa_{*prepared.program->isa} {
        if (!prepared.expected) return;
        expectedValues_ = expected.first(prepared.compared.size());
        if (prepared.testCase->comparesOutput) {
            const auto output = expected.subspan(prepared.compared.size());
            expectedOutput_.assign(output.begin() + 1, output.begin() + 1 + output.front());
            dropExpectedBanner();
        }
    }

    /// Returns a phrase such as `input 6 7 and x = 1`.
    std::string describeSetup(const SetupText& setup) const {
        std::vector<std::string> parts;
        if (const auto input = parseInput(isa_, prepared_.exercise->io, setup.input);
            input && !input->empty()) {
            parts.push_back("input " + showConsole(*input));
        }
        for (const auto& [place, value] : setup.presets) {
            parts.push_back(fmt::format("{} = {}", place, value));
        }
        return listInWords(parts);
    }

    std::string expectation() const {
        std::vector<std::string> parts;
        if (prepared_.expected && prepared_.testCase->comparesOutput)
            parts.push_back(wantedOutput());
        for (std::size_t index = 0; index < expectedValues_.size(); ++index) {
            parts.push_back(wantedValue(index));
        }
        return parts.empty() ? "a halt" : listInWords(parts);
    }

    std::string difference() const {
        if (hasWrongOutput()) return outputDifference();
        const std::size_t index = firstWrongValue();
        const Place place = prepared_.compared[index];
        return fmt::format("{}, but it was {}.", wantedValue(index),
                           showValue(place, runner_.result(place)));
    }

    /// Output that is missing has no cause but the path that the program took to its end.
    Subject subjectOfDifference() const {
        if (!hasWrongOutput()) return prepared_.compared[firstWrongValue()];
        if (matchingOutput() == runner_.output().size()) return Here{};
        return Printed{matchingOutput()};
    }

    /// Says how a run ended that did not halt.
    std::pair<Verdict, std::string> ending(RunStatus status,
                                           std::optional<OwnInstruction> runaway) const {
        const State& state = runner_.state();
        const std::string where =
            locationName(*prepared_.program, userFocus(*prepared_.program, state));
        switch (status) {
            case RunStatus::fault:
                return {Verdict::fault,
                        "stopped with a fault. " +
                            faultStop(*prepared_.program, state, runner_.fault(), runaway).message};
            case RunStatus::wantsInput:
                return {Verdict::wantedInput,
                        fmt::format(
                            "wanted more input at {}, after reading {}.", where,
                            quantity(state.processor.inputs, isa_.hasKeyboard ? "key" : "value"))};
            case RunStatus::loop:
                return {Verdict::loop,
                        "never halts. " + describeLoop(*prepared_.program, runner_.loop())};
            default:
                return {Verdict::stepLimit,
                        fmt::format("reached the step limit: after {} it was still running, at {}.",
                                    quantity(state.step().value, "step"), where)};
        }
    }

private:
    /// What the operating system prints as it halts is no part of the difference.
    void dropExpectedBanner() {
        const auto banner = runner_.wholeOutput().subspan(runner_.output().size());
        if (banner.size() <= expectedOutput_.size() &&
            std::ranges::equal(std::span{expectedOutput_}.last(banner.size()), banner) &&
            !std::ranges::equal(expectedOutput_, runner_.output())) {
            expectedOutput_.resize(expectedOutput_.size() - banner.size());
        }
    }

    bool hasWrongOutput() const {
        return prepared_.testCase->comparesOutput &&
               matchingOutput() < std::max(expectedOutput_.size(), runner_.output().size());
    }

    std::size_t firstWrongValue() const {
        std::size_t index = 0;
        while (runner_.result(prepared_.compared[index]) == expectedValues_[index]) ++index;
        return index;
    }

    bool isText() const { return prepared_.exercise->io == IoMode::character; }
    std::size_t shownValues() const { return isText() ? shownCharacters : shownNumbers; }

    /// Counts the right output values before the first wrong one.
    std::size_t matchingOutput() const {
        const auto same = [&](Cell one, Cell other) { return isSameOutput(isa_, one, other); };
        const auto end = std::ranges::mismatch(expectedOutput_, runner_.output(), same).in1;
        return static_cast<std::size_t>(end - expectedOutput_.begin());
    }

    std::string showConsole(std::span<const Cell> values) const {
        const auto shown = values.first(std::min(values.size(), shownValues()));
        std::string text;
        if (isText()) {
            text = quoteCharacters(isa_, shown);
        } else {
            for (const Cell& value : shown) text += (text.empty() ? "" : " ") + showNumber(value);
        }
        return shown.size() < values.size() ? text + " ..." : text;
    }

    std::string showNumber(const Cell& value) const {
        if (OutputValue::unpack(value, isa_.cellRange.count).style ==
            OutputValue::Style::character) {
            return quoteCharacters(isa_, {&value, 1});
        }
        return std::string{
            trimmed(OutputFormatter{isa_, prepared_.exercise->io}.format({&value, 1}))};
    }

    /// Adds the hex digits that the debugger's memory view shows, where they look different.
    std::string showValue(Place place, Word value) const {
        const Range range = rangeOf(isa_, place);
        const std::int64_t number = toNumber(range, value);
        if (isa_.radix != 16 || (number >= 0 && number < 10)) return fmt::format("{}", number);
        return fmt::format("{} (0x{})", number, formatDigits(isa_, range, value));
    }

    std::string wantedValue(std::size_t index) const {
        return fmt::format("{} to be {}", prepared_.testCase->comparedPlaces[index],
                           showValue(prepared_.compared[index], expectedValues_[index]));
    }

    std::string wantedOutput() const {
        return expectedOutput_.empty() ? "no output" : "the output " + showConsole(expectedOutput_);
    }

    std::string outputDifference() const {
        const std::span<const Cell> expected = expectedOutput_;
        const std::span<const Cell> actual = runner_.output();
        const std::size_t common = matchingOutput();
        if (common < shownValues()) {
            const std::string_view was = expected.empty() ? "there was" : "it was";
            return actual.empty()
                       ? wantedOutput() + ", but there was none."
                       : fmt::format("{}, but {} {}.", wantedOutput(), was, showConsole(actual));
        }
        const auto rest = [&](std::span<const Cell> output, std::string_view ends,
                              std::string_view goes) {
            if (output.size() == common) return std::string{ends};
            return fmt::format("{} on with {}", goes, showConsole(output.subspan(common)));
        };
        return fmt::format(
            "the output to {} after its first {}, but it {}.", rest(expected, "end", "go"),
            quantity(common, isText() ? "character" : "value"), rest(actual, "ended", "went"));
    }

    const PreparedCase& prepared_;
    const Runner& runner_;
    const Isa& isa_;
    std::span<const Word> expectedValues_;
    std::vector<Cell> expectedOutput_;
};

}  // namespace

CaseResult describeFailure(const PreparedCase& prepared, std::uint64_t run, const Runner& runner,
                           RunStatus status, std::span<const Word> expected) {
    CaseResult result{.verdict = Verdict::wrongValue,
                      .counterexample = setupOfRun(*prepared.exercise, *prepared.testCase, run)};
    const auto runaway = findRunawayOf(runner, *result.counterexample);
    const LineSpan* span = prepared.program->lineAt(
        runaway ? runaway->address : userFocus(*prepared.program, runner.state()));
    if (span != nullptr && span->file == 0) result.line = span->line;

    const FailureDescriber describer{prepared, runner, expected};
    result.cause = {runner.lastOwnStep(), Here{}};
    std::string text;
    if (status != RunStatus::halted) {
        const auto [verdict, ending] = describer.ending(status, runaway);
        result.verdict = verdict;
        text = fmt::format("{}, but the program {}", describer.expectation(), ending);
    } else if (prepared.expected) {
        text = describer.difference();
        result.cause->subject = describer.subjectOfDifference();
    } else {
        text = fmt::format(
            "at most {} a run to compare, but there were more.",
            quantity(std::min(prepared.maxAnswerWordsPerRun, Runner::maxOutput), "value"));
    }

    const std::string setup = describer.describeSetup(*result.counterexample);
    result.message =
        setup.empty() ? "Expected " + text : fmt::format("With {}: expected {}", setup, text);

    // A debugger takes a label that two files have for the student's, so it needs the address.
    const Program& program = *prepared.program;
    for (NamedValue& preset : result.counterexample->presets) {
        const Symbol* label = program.others.empty() ? nullptr : program.findSymbol(preset.place);
        if (label != nullptr &&
            std::ranges::count(program.symbols, label->name, &Symbol::name) > 1) {
            preset.place = fmt::format("[{}]", formatAddress(*program.isa, label->address()));
        }
    }
    return result;
}

}  // namespace steplab::grading
