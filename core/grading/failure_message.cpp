#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <variant>

#include "core/debug/calls.hpp"
#include "core/debug/hazards.hpp"
#include "core/debug/place_names.hpp"
#include "core/grading/block.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/quantity.hpp"

namespace steplab::grading {
namespace {

/// A sentence shows only this much of a list. The counterexample holds all of the input.
constexpr std::size_t shownNumbers = 12;
constexpr std::size_t shownCharacters = 60;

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

/// A runner keeps no history, so its run is made again up to `end` to learn what came before.
std::optional<Machine> repeatRun(const Program& program, const SetupText& setup, Step end) {
    // The second run is not sliced, so it must be over in a few milliseconds.
    constexpr Step longestRun{1U << 22U};
    if (end > longestRun) return std::nullopt;
    Result<Machine> machine = Machine::load(program, setup);
    if (!machine) return std::nullopt;
    RunBuffers buffers;
    while (machine->state().step() < end) {
        const std::uint64_t steps = std::min(end - machine->state().step(), Timeline::nearby / 2);
        if (machine->run(Traps::none(), steps, buffers) != Outcome::proceed) break;
    }
    return std::move(*machine);
}

std::optional<OwnInstruction> findRunawayOf(const Runner& runner, const SetupText& setup) {
    if (openException(runner.state()) == nullptr) return std::nullopt;
    const auto machine = repeatRun(runner.program(), setup, runner.state().step());
    return machine ? findRunaway(*machine) : std::nullopt;
}

std::optional<int> ownLineAt(const Program& program, Address address) {
    const LineSpan* span = program.lineAt(address);
    return span != nullptr && span->file == 0 ? std::optional{span->line} : std::nullopt;
}

/// A caller has no source, so the student is shown the subroutine's return instead.
void pointAtReturn(const Runner& runner, CaseResult& result) {
    const State& end = runner.state();
    const auto machine = repeatRun(runner.program(), *result.counterexample, end.step() - 1);
    if (!machine) return;
    const State& before = machine->state();
    result.line = ownLineAt(runner.program(), before.pc());
    const Place* place = std::get_if<Place>(&result.cause->subject);
    if (before.processor.outputs == end.processor.outputs &&
        (place == nullptr || before.read(*place) == end.read(*place))) {
        result.cause->step = before.step();
    }
}

/// Presetting these cells to what they hold anyway moves a debugger's caller to the same place.
void presetAvoidedCells(const PreparedCase& prepared, SetupText& setup) {
    if (prepared.avoidedByCaller.empty()) return;
    const Program& program = *prepared.program;
    const State initial = initialState(program);
    for (const Place place : prepared.avoidedByCaller) {
        setup.presets.push_back({fmt::format("[{}]", formatAddress(*program.isa, place.address())),
                                 toNumber(program.isa->cellRange, initial.read(place))});
    }
}

/// A debugger takes a label that two files have for the student's, so it needs the address.
void spellOutSharedLabels(const PreparedCase& prepared, SetupText& setup) {
    const Program& program = *prepared.program;
    if (program.others.empty()) return;
    const auto hasSharedLabel = [&](std::string_view place) {
        if (place.starts_with('[')) place = place.substr(1, place.find_last_of("+-") - 1);
        if (place.ends_with(']')) place.remove_suffix(1);
        const Symbol* label = program.findSymbol(trimmed(place));
        return label != nullptr &&
               std::ranges::count(program.symbols, label->name, &Symbol::name) > 1;
    };
    for (std::size_t index = 0; index < prepared.presets.size(); ++index) {
        const Place place = prepared.presets[index];
        if (!place.isCell() || !hasSharedLabel(setup.presets[index].place)) continue;
        setup.presets[index].place =
            fmt::format("[{}]", formatAddress(*program.isa, place.address()));
    }
    if (setup.call && hasSharedLabel(*setup.call)) {
        setup.call = formatAddress(*program.isa, parseCallTarget(program, *setup.call).value());
    }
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

    /// Returns a phrase such as `With input 6 7 and x = 1` or `Calling sum`, which may be empty.
    std::string describeSetup(const SetupText& setup) const {
        std::vector<std::string> parts;
        if (const auto input = parseInput(isa_, prepared_.exercise->io, setup.input);
            input && !input->empty()) {
            parts.push_back("input " + showConsole(*input));
        }
        for (std::size_t index = 0; index < prepared_.presets.size();) {
            const Array* array = findArray(prepared_.testCase->presetArrays, index);
            const auto given = [&](std::size_t at) { return setup.presets[at].value; };
            parts.push_back(
                fmt::format("{} = {}", setup.presets[index].place,
                            array ? showArray(*array, given) : fmt::to_string(given(index))));
            index += array ? array->size : 1;
        }
        if (!setup.call) return parts.empty() ? "" : "With " + listInWords(parts);
        return "Calling " + *setup.call + (parts.empty() ? "" : " with " + listInWords(parts));
    }

    std::string expectation() const {
        std::vector<std::string> parts;
        if (prepared_.expected && prepared_.testCase->comparesOutput)
            parts.push_back(wantedOutput());
        for (std::size_t index = 0; index < expectedValues_.size();) {
            const Array* array = findArray(prepared_.testCase->comparedArrays, index);
            parts.push_back(array ? fmt::format("{} to be {}", array->place, wantedArray(*array))
                                  : wantedValue(index));
            index += array ? array->size : 1;
        }
        if (parts.empty()) return prepared_.caller ? "a return" : "a halt";
        return listInWords(parts);
    }

    std::string difference() const {
        if (hasWrongOutput()) return outputDifference();
        const std::size_t index = firstWrongValue();
        if (const Array* array = findArray(prepared_.testCase->comparedArrays, index)) {
            return arrayDifference(*array, index);
        }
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
        if (runner_.hasMissedReturn()) {
            return {Verdict::noReturn,
                    state.processor.halted
                        ? fmt::format("halted at {} before the subroutine returned.", where)
                        : "ran off the end of its code. Is a return missing?"};
        }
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
                return {Verdict::loop, (prepared_.caller ? "never returns. " : "never halts. ") +
                                           describeLoop(*prepared_.program, runner_.loop())};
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

    /// `numberAt` takes an index from `array.first` on. A text is shown up to its first zero.
    std::string showArray(const Array& array,
                          const std::function<std::int64_t(std::size_t)>& numberAt) const {
        const std::size_t most = array.isText ? shownCharacters : shownNumbers;
        std::vector<std::int64_t> numbers;
        std::vector<Cell> characters;
        for (std::size_t index = 0; index < std::min(array.size, most); ++index) {
            numbers.push_back(numberAt(array.first + index));
            if (array.isText && numbers.back() == 0) return quoteCharacters(isa_, characters);
            characters.push_back(static_cast<Cell>(wrap(isa_.cellRange, numbers.back())));
        }
        if (array.isText) return quoteCharacters(isa_, characters) + " ...";
        return fmt::format("[{}{}]", fmt::join(numbers, ", "), array.size > most ? ", ..." : "");
    }

    std::string wantedArray(const Array& array) const {
        return showArray(
            array, [&](std::size_t at) { return toNumber(isa_.cellRange, expectedValues_[at]); });
    }

    std::string arrayDifference(const Array& array, std::size_t index) const {
        const auto actual = [&](std::size_t at) { return runner_.result(prepared_.compared[at]); };
        const auto show = [&](Word value) {
            const auto cell = static_cast<Cell>(value);
            if (array.isText && cell >= ' ' && cell < 0x7F)
                return quoteCharacters(isa_, {&cell, 1});
            return showValue(prepared_.compared[index], value);
        };
        const std::string element = array.place.starts_with('[')
                                        ? prepared_.testCase->comparedPlaces[index]
                                        : fmt::format("{}[{}]", array.place, index - array.first);
        std::string text = fmt::format("{} to be {}, but it was {}.", element,
                                       show(expectedValues_[index]), show(actual(index)));
        const std::string whole =
            showArray(array, [&](std::size_t at) { return toNumber(isa_.cellRange, actual(at)); });
        // The difference may lie beyond what is shown.
        if (whole == wantedArray(array)) return text;
        return fmt::format("{} All of {} should be {}, and was {}.", text, array.place,
                           wantedArray(array), whole);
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

/// Students read this message even for a hidden case. Its input could be told from the line that
/// broke the rule, so the message then has neither.
void describeBreach(const PreparedCase& prepared, const Breach& breach, const std::string& setup,
                    CaseResult& result) {
    const Rules& rules = prepared.exercise->rules;
    const bool isForbidden = breach.kind == Breach::Kind::forbidden;
    const std::string rule =
        isForbidden ? fmt::format("rules forbid {}, but the program executed it",
                                  rules.forbidden[breach.rule])
                    : fmt::format("rules say to keep {} as it is, but the program wrote to it",
                                  rules.kept[breach.rule]);
    result.verdict = Verdict::brokenRule;
    result.message = prepared.testCase->isHidden
                         ? fmt::format("The {} in a hidden case.", rule)
                         : fmt::format("{} {} at {}.", setup.empty() ? "The" : setup + ": the",
                                       rule, locationName(*prepared.program, breach.instruction));
    result.line = ownLineAt(*prepared.program, breach.instruction);
    result.cause = {breach.step, Here{}};
}

void describeWrongRun(const PreparedCase& prepared, const Runner& runner, RunStatus status,
                      const FailureDescriber& describer, CaseResult& result) {
    const auto runaway = findRunawayOf(runner, *result.counterexample);
    result.line =
        ownLineAt(*prepared.program,
                  runaway ? runaway->address : userFocus(*prepared.program, runner.state()));
    result.cause = {runner.lastOwnStep(), Here{}};
    std::string text;
    if (status != RunStatus::halted) {
        const auto [verdict, ending] = describer.ending(status, runaway);
        result.verdict = verdict;
        text = fmt::format("{}, but the program {}", describer.expectation(), ending);
    } else if (prepared.expected) {
        text = describer.difference();
        result.cause->subject = describer.subjectOfDifference();
        if (prepared.caller) pointAtReturn(runner, result);
    } else {
        text = fmt::format(
            "at most {} a run to compare, but there were more.",
            quantity(std::min(prepared.maxAnswerWordsPerRun, Runner::maxOutput), "value"));
    }
    const std::string setup = describer.describeSetup(*result.counterexample);
    result.message =
        setup.empty() ? "Expected " + text : fmt::format("{}: expected {}", setup, text);
}

}  // namespace

CaseResult describeFailure(const PreparedCase& prepared, std::uint64_t run, const Runner& runner,
                           RunStatus status, std::span<const Word> expected) {
    CaseResult result{.verdict = Verdict::wrongValue,
                      .counterexample = setupOfRun(*prepared.exercise, *prepared.testCase, run),
                      .steps = runner.state().step().value};
    presetAvoidedCells(prepared, *result.counterexample);
    const FailureDescriber describer{prepared, runner, expected};
    if (runner.breach()) {
        describeBreach(prepared, *runner.breach(), describer.describeSetup(*result.counterexample),
                       result);
    } else {
        describeWrongRun(prepared, runner, status, describer, result);
    }
    spellOutSharedLabels(prepared, *result.counterexample);
    return result;
}

}  // namespace steplab::grading
