#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <nlohmann/json.hpp>

#include "clients/cli/program_options.hpp"
#include "clients/cli/running/input.hpp"
#include "clients/cli/running/screen.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/exit_watch.hpp"
#include "core/debug/faults.hpp"
#include "core/debug/hindsight.hpp"
#include "core/debug/place_names.hpp"
#include "core/explain/run_report.hpp"
#include "core/isa/console.hpp"
#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"

namespace steplab::cli {
namespace {

struct RunOptions {
    std::string path;
    ProgramOptions program;
    std::optional<std::uint64_t> maxSteps;
    bool readsStdin{};
    bool trace{};
    bool json{};
};

/// Why a run ended: the `stop` and `message` of the JSON.
struct RunEnding {
    std::string_view stop;
    std::string message;
};

/// Takes one machine to its end, with the terminal as its console.
class TerminalRun {
public:
    TerminalRun(Machine& machine, const RunOptions& options, Screen& screen)
        : machine_{machine},
          options_{options},
          screen_{screen},
          formatter_{machine.isa(), machine.setup().io},
          traps_{machine.isa().cellCount},
          exit_{machine.program(), traps_, machine.stateWithCaches().memory},
          loop_{machine, traps_} {}

    Result<RunEnding> toEnd() {
        std::optional<Keys> keys;
        std::optional<Lines> lines;
        if (options_.readsStdin && Keys::suit(machine_)) {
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

    /// This is what the program has left, before an operating system prints and overwrites more.
    const Processor& atExit() const { return exit_.atExit() ? *exit_.atExit() : state().processor; }

    void printJson(const RunEnding& ending) const {
        const Isa& isa = machine_.isa();
        nlohmann::ordered_json result{{"isa", isa.id}, {"stop", ending.stop}};
        if (!ending.message.empty()) result["message"] = ending.message;
        result["steps"] = state().step().value;
        result["pc"] = state().pc().value;
        for (std::size_t index = 0; index < isa.registers.size(); ++index) {
            if (isa.registers[index].isInternal) continue;
            result["registers"][isa.registers[index].name] = state().read(Place::reg(index));
        }
        auto& memory = result["memory"];
        for (Address cell; cell.value < isa.cellCount; cell = cell + 1) {
            memory.push_back(state().memory[cell]);
        }
        auto& output = result["output"] = nlohmann::ordered_json::array();
        auto values = nlohmann::ordered_json::array();
        for (const Cell packed : output_) {
            output.push_back(OutputValue::unpack(packed, isa.cellRange.count).cell);
            values.push_back(numberShown(isa.cellRange, packed));
        }
        result["values"] = std::move(values);
        result["text"] = OutputFormatter{isa, machine_.setup().io}.format(output_);
        std::cout << result.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    }

private:
    /// The JSON holds all output at once, so there must be an end to it.
    static constexpr std::size_t maxJsonOutput = 4'000'000;

    const Program& program() const { return machine_.program(); }
    const State& state() const { return machine_.state(); }

    RunEnding endingOf(RunStatus status) const {
        switch (status) {
            case RunStatus::fault:
                return {"fault", faultStop(machine_, loop_.buffers.fault).message +
                                     suggestDialect(machine_)};
            case RunStatus::wantsInput:
                return {"input",
                        fmt::format("The instruction at {} wants input, and there is no more.{}",
                                    locationName(program(), userFocus(program(), state())),
                                    suggestEnter())};
            case RunStatus::loop:
                return {"loop", describeLoop(program(), loop_.proof()) + suggestDialect(machine_)};
            case RunStatus::stepLimit:
                return {"limit", fmt::format("The program has not ended after {} steps.",
                                             *options_.maxSteps)};
            default: return {"halt"};
        }
    }

    std::string_view suggestEnter() const {
        const std::vector<Cell>& input = machine_.setup().input;
        const bool lacksEnter = !input.empty() && std::ranges::count(input, Cell{'\n'}) == 0;
        if (!machine_.isa().hasKeyboard || !lacksEnter) return {};
        return " If it wants a whole line, pipe the text in, as with `echo abc |`, since --input "
               "adds no Enter.";
    }

    RunStatus advance() {
        // The engine returns this often, so that output appears as it is made.
        constexpr std::uint64_t longestSlice = 1U << 22U;
        if (!options_.trace) return loop_.run(longestSlice);
        std::string line;
        const RunStatus status = traceToLine(machine_, loop_, line);
        if (line.empty()) return status;
        if (options_.json) {
            std::cerr << line + '\n';
        } else {
            screen_.showLine(line);
        }
        return status;
    }

    Result<> showOutput() {
        if (options_.json) {
            output_.insert(output_.end(), loop_.buffers.output.begin(), loop_.buffers.output.end());
            if (output_.size() <= maxJsonOutput) return {};
            return fail(fmt::format("the program printed more than the {} values that --json holds",
                                    maxJsonOutput));
        }
        return screen_.show(formatter_.format(loop_.buffers.output));
    }

    /// Once stdin has ended, a machine with a keyboard runs on until it really waits.
    Result<bool> supplyLine(Lines& lines) {
        return lines.supply().map([&](bool isGiven) {
            return isGiven || std::exchange(loop_.buffers.waitsAtEmptyKeyboard, false);
        });
    }

    Machine& machine_;
    const RunOptions& options_;
    Screen& screen_;
    OutputFormatter formatter_;
    Traps traps_;
    ExitWatch exit_;
    RunLoop loop_;
    std::vector<Cell> output_;
};

/// Looks for a mistake that the run has got past.
std::optional<std::string> findNote(const Machine& machine) {
    // Each search takes a tenth of a second at most, and such mistakes show early if at all.
    constexpr std::uint64_t stepsForSign = 200'000;
    constexpr std::uint64_t stepsForConventions = 8'000'000;
    if (auto note = LostSignWatch{}.catchUp(machine, stepsForSign)) return note;
    if (auto note = findBrokenConvention(machine, stepsForConventions)) return note;
    const bool isMistyped = openException(machine.state()) == nullptr &&
                            hasHaltedInTrap(machine.program(), machine.state());
    return isMistyped ? std::optional{haltStop(machine).message} : std::nullopt;
}

ExitStatus runToEnd(const RunOptions& options) {
    auto machine = loadMachine(options.path, options.program);
    if (!machine) return ExitStatus::badInput;
    Screen screen;
    TerminalRun run{*machine, options, screen};
    const auto ending = run.toEnd();
    screen.reset();
    if (!ending || ending->stop != "halt") screen.endLine();
    if (!ending) return report(ending.error().message);

    if (const std::optional<std::string> note = findNote(*machine)) {
        screen.endLine();
        std::cerr << fmt::format("{}: note: {}\n", options.path, *note);
    }
    if (options.json) {
        run.printJson(*ending);
    } else if (ending->stop != "halt") {
        std::cerr << fmt::format("{}: {}: {}\n", options.path, ending->stop, ending->message);
    } else if (run.atExit().outputs == 0) {
        machine->seek(run.atExit().step);
        std::cerr << describeHalt(*machine) << '\n';
    }
    return ending->stop == "halt" ? ExitStatus::done : ExitStatus::guestFailed;
}

Action defineRun(CLI::App& command) {
    auto options = std::make_shared<RunOptions>();
    command.add_option("PROGRAM", options->path, "A source file, an image or an exported machine")
        ->required();
    options->program.addAssemblyOptions(command);
    options->program.addSetupOptions(command);
    const auto takeLimit = [options](const std::string& text) {
        const auto steps = parseNumber(text);
        if (!steps || *steps < 0) throw CLI::ValidationError{"--max-steps", "needs a whole number"};
        options->maxSteps = *steps;
    };
    command
        .add_option_function<std::string>("--max-steps", takeLimit,
                                          "Stop after N instructions, and look for no endless loop")
        ->type_name("N");
    command.add_flag("--trace", options->trace, "Print each instruction with what it changed");
    command.add_flag("--json", options->json, "Print the final state as one JSON object");
    command.footer(
        "Without --input, the program reads stdin when it asks. A machine with a keyboard gets\n"
        "each key as you type it. The exit status is 0 after a halt, 1 for a bad file or bad\n"
        "input, and 3 after a fault, an endless loop, the step limit or the end of input.\n\n"
        "Example: steplab run multiply.mas --input \"6 7\"");
    return [options, &command] {
        options->readsStdin = command.count("--input") == 0;
        return runToEnd(*options);
    };
}

const Subcommand runCommand{"run", "Run a program to its end", defineRun};

}  // namespace
}  // namespace steplab::cli
