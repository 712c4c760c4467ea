#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <map>

#include "clients/cli/describe/outline.hpp"
#include "clients/cli/subcommand.hpp"
#include "core/text/ascii.hpp"

namespace steplab::cli {
namespace {

OptionOutline outlineOption(const CLI::Option& option) {
    OptionOutline outline{.help = option.get_description(),
                          .isRequired = option.get_required(),
                          .isRepeated = option.get_expected_max() > 1};
    if (!option.get_default_str().empty())
        outline.help += " (default: " + option.get_default_str() + ")";
    if (option.get_items_expected_max() == 0) return outline;

    // CLI11 writes a set of values as `NAME:{a,b}`, and people write one as `a|b`.
    const std::string type = option.get_type_name();
    const std::size_t open = type.find('{');
    outline.value = open == std::string::npos ? type : type.substr(0, type.find(':'));
    if (open != std::string::npos) {
        outline.choices = splitList(type.substr(open + 1, type.find('}') - open - 1), ',');
    } else if (type.find('|') != std::string::npos) {
        outline.choices = splitList(type, '|');
    }
    return outline;
}

CommandOutline outlineCommand(const CLI::App& command, const std::vector<std::string>& words) {
    CommandOutline outline{words, command.get_description(), command.get_footer()};
    for (const CLI::Option* option : command.get_options()) {
        if (option->get_group().empty()) continue;
        OptionOutline entry = outlineOption(*option);
        if (option->get_positional()) {
            outline.operands.emplace_back(entry).value = option->get_name(true);
        }
        for (const std::string& name : option->get_snames()) entry.flags.push_back("-" + name);
        for (const std::string& name : option->get_lnames()) entry.flags.push_back("--" + name);
        if (!entry.flags.empty()) outline.options.push_back(std::move(entry));
    }
    for (const CLI::App* subcommand : command.get_subcommands({})) {
        auto path = words;
        path.push_back(subcommand->get_name());
        outline.subcommands.push_back(outlineCommand(*subcommand, path));
    }
    return outline;
}

Action defineDescribe(CLI::App& command) {
    const std::map<std::string, std::string (*)(const CommandOutline&)> writers{
        {"man", manualPage},
        {"bash", bashCompletion},
        {"zsh", zshCompletion},
        {"fish", fishCompletion}};
    auto format = std::make_shared<std::string>();
    command.add_option("FORMAT", *format, "The manual page, or a shell's completions")
        ->check(CLI::IsMember({"man", "bash", "zsh", "fish"}))
        ->required();
    command.footer(
        "Example:\n"
        "  steplab describe man | man -l -\n"
        "  source <(steplab describe bash)");
    return [writers, format, &command] {
        fmt::print("{}", writers.at(*format)(outlineCommand(*command.get_parent(), {})));
        return ExitStatus::done;
    };
}

const Subcommand describeSubcommand{"describe", "Print the manual page or shell completions",
                                    defineDescribe};

}  // namespace
}  // namespace steplab::cli
