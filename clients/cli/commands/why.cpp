#include "core/query/why.hpp"

#include <CLI/CLI.hpp>
#include <iostream>

#include "clients/cli/running/terminal_run.hpp"
#include "protocols/console/answers.hpp"
#include "protocols/console/questions.hpp"
#include "protocols/json/answers.hpp"

namespace steplab::cli {
namespace {

struct WhyOptions {
    RunOptions run;
    std::string subject;
    std::string number;
    bool json{};
};

ExitStatus answerWhy(const WhyOptions& options) {
    const std::optional<Machine> machine = runForQuestion(options.run);
    if (!machine) return ExitStatus::badInput;
    const auto subject = console::readSubject(*machine, options.subject + ' ' + options.number);
    if (!subject) return report(subject.error().message);

    QueryOf<WhySearch> query{{.subject = *subject, .wantsAll = true}};
    answerNow(query, *machine);
    if (options.json) {
        std::cout << json::serialize(
                         json::describeChain(machine->program(), query.answer(), SIZE_MAX))
                  << '\n';
    } else {
        std::cout << console::tellWhy(machine->program(), query.answer(), {});
    }
    return ExitStatus::done;
}

Action defineWhy(CLI::App& command) {
    const auto options = std::make_shared<WhyOptions>();
    options->run.add(command);
    command.add_option("PLACE", options->subject, "A register, a label, [ADDRESS], output or here")
        ->required();
    command.add_option("N", options->number, "Which value of the output, if not the last");
    options->run.addAt(command, "Ask about this step, and not the last");
    command.add_flag("--json", options->json, "Print the chain as one JSON object");
    command.footer(
        "This runs the program without showing its output. `here` asks which branch led to the\n"
        "instruction that the program is at.\n\n"
        "Example: steplab why multiply.mas product --input \"6 7\"");
    return [options] { return answerWhy(*options); };
}

const Subcommand whyCommand{"why", "Say which instructions made a value", defineWhy};

}  // namespace
}  // namespace steplab::cli
