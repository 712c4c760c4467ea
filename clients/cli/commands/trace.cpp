#include <CLI/CLI.hpp>
#include <iostream>

#include "clients/cli/running/terminal_run.hpp"
#include "core/text/ascii.hpp"
#include "protocols/console/trace_format.hpp"

namespace steplab::cli {
namespace {

struct TraceOptions {
    RunOptions run;
    std::string columns;
    std::string rows;
    std::string radix;
    std::string format;
};

/// A long table is written a part at a time, so that memory holds only one.
ExitStatus writeTrace(const Machine& machine, TraceSearch::Question question,
                      console::TraceFormat format) {
    constexpr std::size_t rowsPerPart = 10'000;
    constexpr std::uint64_t slice = 1U << 20U;
    question.limit = SIZE_MAX;
    question.step = Step{};
    TraceSearch search{machine, question};
    for (bool hasHeader = true, isDone = false; !isDone;) {
        isDone = search.advance(slice);
        if (!isDone && search.answer().rows.items().size() < rowsPerPart) continue;
        std::cout << console::formatTrace(machine.program(), search.answer().columns,
                                          search.takeRows(), format,
                                          std::exchange(hasHeader, false));
        if (!std::cout.flush()) return report("cannot write the table");
    }
    if (search.answer().rows.total() == 0)
        std::cerr << "There are no rows: no such instruction ran.\n";
    return ExitStatus::done;
}

ExitStatus printTrace(const TraceOptions& options) {
    const auto format = console::TraceFormat::parse(options.radix, options.format);
    if (!format) return report(format.error().message, ExitStatus::badUsage);
    const std::optional<Machine> machine = runForQuestion(options.run);
    if (!machine) return ExitStatus::badInput;
    auto question =
        parseTraceQuestion(machine->program(), splitList(options.columns, ','), options.rows);
    if (!question) return report(question.error().message);
    if (options.run.at) question->end = machine->state().step();
    return writeTrace(*machine, std::move(*question), *format);
}

Action defineTrace(CLI::App& command) {
    const auto options = std::make_shared<TraceOptions>();
    options->run.add(command);
    command
        .add_option("--columns", options->columns,
                    "Registers, labels and cells; by default, those that change")
        ->type_name("A,B");
    command
        .add_option("--rows", options->rows,
                    "instruction (the default), transfer, or a label or line for its visits")
        ->type_name("ROWS");
    command.add_option("--radix", options->radix, "10, 16 or 2; by default, the machine's own")
        ->type_name("RADIX");
    command.add_option("--format", options->format, "text (the default), csv or markdown")
        ->type_name("FORMAT");
    options->run.addAt(command, "End the table at this step");
    command.footer(
        "This runs the program without showing its output. A row has the values after its step.\n\n"
        "Example: steplab trace multiply.mas --input \"6 7\" --columns ac,product --radix 10");
    return [options] { return printTrace(*options); };
}

const Subcommand traceCommand{"trace", "Print a trace table of a run", defineTrace};

}  // namespace
}  // namespace steplab::cli
