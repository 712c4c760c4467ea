#include "clients/cli/running/terminal_run.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>

#include "core/debug/calls.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/faults.hpp"
#include "core/debug/place_names.hpp"
#include "core/explain/run_report.hpp"
#include "core/isa/values.hpp"
#include "protocols/console/answers.hpp"

namespace steplab::cli {
namespace {

/// The JSON holds all output at once, so there must be an end to it.
constexpr std::size_t maxKeptOutput = 4'000'000;

CLI::Option* addStepsOption(CLI::App& command, const char* name, const char* help,
                            std::optional<std::uint64_t>& steps) {
    const auto take = [name, &steps](const std::string& text) {
        const auto number = parseNumber(text);
        if (!number || *number < 0) throw CLI::ValidationError{name, "needs a whole number"};
        steps = *number;
    };
    return command.add_option_function<std::string>(name, take, help);
}

}  // namespace

void RunOptions::add(CLI::App& command) {
    command.add_option("PROGRAM", path, "A source file, an image or an exported machine")
        ->required();
    program.addAssemblyOptions(command);
    program.addSetupOptions(command);
    addStepsOption(command, "--max-steps",
                   "Stop after N instructions, and look for no endless loop", maxSteps)
        ->type_name("N");
    command.callback([this, &command] { readsStdin = command.count("--input") == 0; });
}

void RunOptions::addAt(CLI::App& command, const char* help) {
    addStepsOption(command, "--at", help, at)->type_name("STEP");
}

TerminalRun::TerminalRun(Machine& machine, const RunOptions& options, Screen* screen)
    : machine_{machine},
      options_{options},
      screen_{screen},
      formatter_{machine.isa(), machine.setup().io},
      traps_{machine.isa().cellCount},
      exit_{machine.program(), traps_, machine.stateWithCaches().memory},
      loop_{machine, traps_} {}

Result<RunEnding> TerminalRun::toEnd() {
    std::optional<Keys> keys;
    std::optional<Lines> lines;
    if (options_.readsStdin && screen_ != nullptr && Keys::suit(machine_)) {
        keys.emplace(machine_, loop_);
    } else if (options_.readsStdin) {
        lines.emplace(machine_);
        loop_.buffers.waitsAtEmptyKeyboard = machine_.isa().hasKeyboard;
    }
    loop_.start({.provesLoopsAfter = options_.maxSteps ? RunLoop::never : 0,
                 .maxSteps = options_.maxSteps.value_or(RunLoop::never),
                 .isLive = keys.has_value()});
    exit_.start(state());
    while (true) {
        const RunStatus status = advance();
        exit_.look(state());
        if (keys) keys->prepareForOutput(status);
        if (auto shown = showOutput(); !shown) return fail(shown.error());

        Result<bool> goesOn = status == RunStatus::running;
        if (keys && status == RunStatus::running) {
            goesOn = keys->supplyIfTyped().map([] { return true; });
        } else if (keys && status == RunStatus::wantsInput) {
            goesOn = keys->supplyWhenTyped();
        } else if (lines && status == RunStatus::wantsInput) {
            goesOn = supplyLine(*lines);
        }
        if (!goesOn) return fail(goesOn.error());
        if (!*goesOn) return endingOf(status);
    }
}

RunEnding TerminalRun::endingOf(RunStatus status) const {
    switch (status) {
        case RunStatus::fault:
            return {"fault",
                    faultStop(machine_, loop_.buffers.fault).message + suggestDialect(machine_)};
        case RunStatus::wantsInput:
            return {"input",
                    fmt::format("The instruction at {} wants input, and there is no more.{}",
                                locationName(program(), userFocus(program(), state())),
                                suggestEnter())};
        case RunStatus::loop:
            return {"loop", describeLoop(program(), loop_.proof()) + suggestDialect(machine_)};
        case RunStatus::stepLimit:
            return {"limit",
                    fmt::format("The program has not ended after {} steps.", *options_.maxSteps)};
        default: return {"halt"};
    }
}

std::string_view TerminalRun::suggestEnter() const {
    const std::vector<Cell>& input = machine_.setup().input;
    const bool lacksEnter = !input.empty() && std::ranges::count(input, Cell{'\n'}) == 0;
    if (!machine_.isa().hasKeyboard || !lacksEnter) return {};
    return " If it wants a whole line, pipe the text in, as with `echo abc |`, since --input "
           "adds no Enter.";
}

RunStatus TerminalRun::advance() {
    // The engine returns this often, so that output appears as it is made.
    constexpr std::uint64_t longestSlice = 1U << 22U;
    if (!options_.trace) return loop_.run(longestSlice);
    std::string line;
    const RunStatus status = traceToLine(machine_, loop_, line);
    if (line.empty()) return status;
    if (options_.keepsOutput) {
        std::cerr << line + '\n';
    } else {
        screen_->showLine(line);
    }
    return status;
}

Result<> TerminalRun::showOutput() {
    if (options_.keepsOutput) {
        output_.insert(output_.end(), loop_.buffers.output.begin(), loop_.buffers.output.end());
        if (output_.size() <= maxKeptOutput) return {};
        return fail(fmt::format("the program printed more than the {} values that --json holds",
                                maxKeptOutput));
    }
    if (screen_ == nullptr) return {};
    return screen_->show(formatter_.format(loop_.buffers.output));
}

/// Once stdin has ended, a machine with a keyboard runs on until it really waits.
Result<bool> TerminalRun::supplyLine(Lines& lines) {
    return lines.supply().map([&](bool isGiven) {
        return isGiven || std::exchange(loop_.buffers.waitsAtEmptyKeyboard, false);
    });
}

Result<> checkAskedStep(const Machine& machine, const RunOptions& options) {
    const Timeline& timeline = machine.timeline();
    if (!options.at ||
        (Step{*options.at} >= timeline.start() && Step{*options.at} <= timeline.end())) {
        return {};
    }
    return fail(fmt::format("there is no step {}: the run has steps {} to {}", *options.at,
                            timeline.start().value, timeline.end().value));
}

std::optional<Machine> runForQuestion(RunOptions options) {
    std::optional<Machine> machine = loadMachine(options.path, options.program);
    if (!machine) return std::nullopt;
    if (options.at) {
        // An exported machine is already part of the way there.
        const std::uint64_t left =
            *options.at - std::min(*options.at, machine->state().step().value);
        options.maxSteps = std::min(left, options.maxSteps.value_or(left));
    }
    Step asked;
    {
        TerminalRun run{*machine, options, nullptr};
        const Result<RunEnding> ending = run.toEnd();
        const Result<> isThere = ending ? checkAskedStep(*machine, options) : fail(ending.error());
        if (ending && ending->stop != "halt" && (!options.at || !isThere)) {
            std::cerr << fmt::format("{}: {}: {}\n", options.path, ending->stop, ending->message);
        }
        if (!isThere) {
            report(isThere.error().message);
            return std::nullopt;
        }
        asked = options.at ? Step{*options.at} : run.atExit().step;
    }
    machine->seek(asked);
    std::cerr << console::noteForgottenHistory(*machine);
    return machine;
}

}  // namespace steplab::cli
