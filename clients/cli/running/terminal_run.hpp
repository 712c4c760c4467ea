#pragma once

#include <optional>
#include <string>
#include <vector>

#include "clients/cli/program_options.hpp"
#include "clients/cli/running/input.hpp"
#include "clients/cli/running/screen.hpp"
#include "core/debug/exit_watch.hpp"
#include "core/isa/console.hpp"

namespace steplab::cli {

/// The options of every subcommand that runs a program to its end.
struct RunOptions {
    std::string path;
    ProgramOptions program;
    std::optional<std::uint64_t> maxSteps;
    std::optional<std::uint64_t> at;  ///< A question is about this step, and not the last.
    bool readsStdin = true;
    bool trace{};
    bool keepsOutput{};  ///< The output is kept for a report, and the trace goes to stderr.

    /// Adds `PROGRAM`, the options that load it, and `--max-steps`.
    void add(CLI::App& command);
    void addAt(CLI::App& command, const char* help);
};

/// Why a run ended: the `stop` and `message` of the JSON.
struct RunEnding {
    std::string_view stop;
    std::string message;
};

/// Takes one machine to its end, with the terminal as its console.
class TerminalRun {
public:
    /// Without a screen the output is dropped, and input is read by the line.
    TerminalRun(Machine& machine, const RunOptions& options, Screen* screen);

    Result<RunEnding> toEnd();

    /// This is what the program has left, before an operating system prints and overwrites more.
    const Processor& atExit() const { return exit_.atExit() ? *exit_.atExit() : state().processor; }
    std::span<const Cell> keptOutput() const { return output_; }

private:
    const Program& program() const { return machine_.program(); }
    const State& state() const { return machine_.state(); }

    RunEnding endingOf(RunStatus status) const;
    std::string_view suggestEnter() const;
    RunStatus advance();
    Result<> showOutput();
    Result<bool> supplyLine(Lines& lines);

    Machine& machine_;
    const RunOptions& options_;
    Screen* screen_;
    OutputFormatter formatter_;
    Traps traps_;
    ExitWatch exit_;
    RunLoop loop_;
    std::vector<Cell> output_;
};

/// Runs a program without showing its output, and leaves it at the step that a question is about:
/// that of `--at`, or the program's own last. On an error, it prints that and gives nothing.
std::optional<Machine> runForQuestion(RunOptions options);

/// Refuses an `--at` that is not in the machine's history.
Result<> checkAskedStep(const Machine& machine, const RunOptions& options);

}  // namespace steplab::cli
