#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <nlohmann/json.hpp>

#include "clients/cli/running/terminal_run.hpp"
#include "core/debug/calls.hpp"
#include "core/debug/dialect_advice.hpp"
#include "core/debug/faults.hpp"
#include "core/debug/hindsight.hpp"
#include "core/debug/query.hpp"
#include "core/explain/run_report.hpp"
#include "core/isa/output_value.hpp"
#include "protocols/console/answers.hpp"

namespace steplab::cli {
namespace {

nlohmann::ordered_json describeEnd(const Machine& machine, const RunEnding& ending,
                                   std::span<const Cell> printed) {
    const State& state = machine.state();
    const Isa& isa = machine.isa();
    nlohmann::ordered_json result{{"isa", isa.id}, {"stop", ending.stop}};
    if (!ending.message.empty()) result["message"] = ending.message;
    result["steps"] = state.step().value;
    result["pc"] = state.pc().value;
    for (std::size_t index = 0; index < isa.registers.size(); ++index) {
        if (isa.registers[index].isInternal) continue;
        result["registers"][isa.registers[index].name] = state.read(Place::reg(index));
    }
    auto& memory = result["memory"];
    for (Address cell; cell.value < isa.cellCount; cell = cell + 1) {
        memory.push_back(state.memory[cell]);
    }
    auto& output = result["output"] = nlohmann::ordered_json::array();
    auto values = nlohmann::ordered_json::array();
    for (const Cell packed : printed) {
        output.push_back(OutputValue::unpack(packed, isa.cellRange.count).cell);
        values.push_back(numberShown(isa.cellRange, packed));
    }
    result["values"] = std::move(values);
    result["text"] = OutputFormatter{isa, machine.setup().io}.format(printed);
    return result;
}

nlohmann::ordered_json describeCounts(const Program& program, const Profile& profile) {
    auto counts = nlohmann::ordered_json::object();
    // Adding a key the usual way would compare it with all the others.
    auto& entries = counts.get_ref<nlohmann::ordered_json::object_t&>();
    for (const LineCount& line : countLines(program, profile)) {
        if (line.file == 0) entries.emplace_back(std::to_string(line.line), line.count);
    }
    return counts;
}

Profile profileOf(const Machine& machine, std::optional<std::uint64_t> end) {
    QueryOf<ProfileSearch> query{{end ? std::optional{Step{*end}} : std::nullopt}};
    answerNow(query, machine);
    return query.answer();
}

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

ExitStatus runToEnd(const RunOptions& options, bool profiles) {
    auto machine = loadMachine(options.path, options.program);
    if (!machine) return ExitStatus::badInput;
    Screen screen;
    TerminalRun run{*machine, options, &screen};
    const auto ending = run.toEnd();
    screen.reset();
    if (!ending || ending->stop != "halt") screen.endLine();
    const Result<> isAnswered = ending ? checkAskedStep(*machine, options) : fail(ending.error());
    if (!isAnswered) return report(isAnswered.error().message);

    if (const std::optional<std::string> note = findNote(*machine)) {
        screen.endLine();
        std::cerr << fmt::format("{}: note: {}\n", options.path, *note);
    }
    const Program& program = machine->program();
    const Profile profile = profiles ? profileOf(*machine, options.at) : Profile{};
    if (options.keepsOutput) {
        nlohmann::ordered_json result = describeEnd(*machine, *ending, run.keptOutput());
        if (profiles) result["counts"] = describeCounts(program, profile);
        std::cout << result.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << '\n';
    } else if (ending->stop != "halt") {
        std::cerr << fmt::format("{}: {}: {}\n", options.path, ending->stop, ending->message);
    } else if (run.atExit().outputs == 0) {
        machine->seek(run.atExit().step);
        std::cerr << describeHalt(*machine) << '\n';
    }
    if (profiles) std::cerr << console::noteForgottenHistory(*machine);
    if (profiles && !options.keepsOutput) {
        std::string table = console::tellProfile(program, profile, program.lines.size());
        table.pop_back();
        screen.showLine(table);
    }
    return ending->stop == "halt" ? ExitStatus::done : ExitStatus::guestFailed;
}

Action defineRun(CLI::App& command) {
    const auto options = std::make_shared<RunOptions>();
    options->add(command);
    command.add_flag("--trace", options->trace, "Print each instruction with what it changed");
    CLI::Option* profile =
        command.add_flag("--profile")->description("Print how often each line ran");
    options->addAt(command, "With --profile, count only up to this step");
    command.get_option("--at")->needs(profile);
    command.add_flag("--json", options->keepsOutput, "Print the final state as one JSON object");
    command.footer(
        "Without --input, the program reads stdin when it asks. A machine with a keyboard gets\n"
        "each key as you type it. The exit status is 0 after a halt, 1 for a bad file or bad\n"
        "input, and 3 after a fault, an endless loop, the step limit or the end of input.\n\n"
        "Example: steplab run multiply.mas --input \"6 7\"");
    return [options, profile] { return runToEnd(*options, profile->count() > 0); };
}

const Subcommand runCommand{"run", "Run a program to its end", defineRun};

}  // namespace
}  // namespace steplab::cli
