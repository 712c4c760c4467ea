#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "clients/cli/remote/lab_verbs.hpp"
#include "clients/cli/subcommand.hpp"

namespace steplab::cli {
namespace {

struct LabOptions {
    RemoteOptions remote;
    LabArguments arguments;

    /// They may stand before the verb or after it.
    void addSharedTo(CLI::App& command) {
        remote.addWithServerTo(command);
        command.add_flag("--json", arguments.isJson, "Print the daemon's answer as JSON");
    }
};

void defineLabVerb(CLI::App& parent, const LabVerb& verb, LabOptions& options) {
    CLI::App& command = *parent.add_subcommand(verb.name, verb.summary);
    LabArguments& arguments = options.arguments;
    if (verb.takesLab) {
        command.add_option("LAB", arguments.lab, "The lab's id, or one of its links")->required();
    }
    if (verb.operand.name != nullptr) {
        command.add_option(verb.operand.name, arguments.operand, verb.operand.help)->required();
    }
    if (verb.flag.name != nullptr)
        command.add_flag(verb.flag.name, arguments.isFlagSet, verb.flag.help);
    options.addSharedTo(command);
}

ExitStatus runLabVerb(const LabVerb& verb, const LabOptions& options) {
    const auto remote = options.remote.resolveLab(options.arguments.lab);
    if (!remote) return report(remote.error().message, ExitStatus::badUsage);
    if (verb.takesLab && !remote->lab) return report("that names no lab", ExitStatus::badUsage);
    const auto text = verb.run(*remote, options.arguments);
    if (!text) return report(text.error().message);
    fmt::print("{}", *text);
    return ExitStatus::done;
}

Action defineLab(CLI::App& command) {
    auto options = std::make_shared<LabOptions>();
    options->addSharedTo(command);
    command.require_subcommand(0, 1);
    for (const LabVerb& verb : labVerbs()) defineLabVerb(command, verb, *options);
    // Set last, or each verb would inherit it.
    command.footer(
        "A staff link stands for the server, the lab and the token at once. Quote it.\n\n"
        "Example:\n"
        "  steplab lab create 'Computer Organization'\n"
        "  steplab lab roster LAB class.csv > links.csv");

    return [options, &command] {
        for (const LabVerb& verb : labVerbs()) {
            if (command.got_subcommand(verb.name)) return runLabVerb(verb, *options);
        }
        fmt::print(stderr, "{}", command.help("steplab"));
        return ExitStatus::badUsage;
    };
}

const Subcommand labSubcommand{"lab", "Create and manage labs on a daemon", defineLab};

}  // namespace
}  // namespace steplab::cli
