#include <CLI/CLI.hpp>
#include <iostream>

#include "clients/cli/running/terminal_run.hpp"
#include "core/debug/query.hpp"
#include "protocols/console/answers.hpp"
#include "protocols/json/answers.hpp"

namespace steplab::cli {
namespace {

struct WritesOptions {
    RunOptions run;
    std::string place;
    bool json{};
};

ExitStatus listWrites(const WritesOptions& options) {
    // The list is held in memory. A trace table has no such limit.
    constexpr std::size_t maxWrites = 10'000;
    const std::optional<Machine> machine = runForQuestion(options.run);
    if (!machine) return ExitStatus::badInput;
    const Result<Place> place = parseElement(machine->program(), options.place);
    if (!place) return report(place.error().message);

    QueryOf<WritesSearch> query{
        {.place = *place, .limit = maxWrites, .end = machine->state().step()}};
    answerNow(query, *machine);
    if (options.json) {
        std::cout << json::serialize(json::describeWrites(machine->program(), query.answer()))
                  << '\n';
    } else {
        std::cout << console::tellWrites(machine->program(), query.answer());
    }
    return ExitStatus::done;
}

Action defineWrites(CLI::App& command) {
    const auto options = std::make_shared<WritesOptions>();
    options->run.add(command);
    command.add_option("PLACE", options->place, "A register, a label or [ADDRESS]")->required();
    options->run.addAt(command, "List the writes only up to this step");
    command.add_flag("--json", options->json, "Print the writes as one JSON object");
    command.footer(
        "This runs the program without showing its output, and lists the last 10,000 writes.\n\n"
        "Example: steplab writes multiply.mas product --input \"6 7\"");
    return [options] { return listWrites(*options); };
}

const Subcommand writesCommand{"writes", "List the writes to a register or a cell", defineWrites};

}  // namespace
}  // namespace steplab::cli
