#pragma once

// `steplab describe` reads the command line's own parser into a `CommandOutline`, and the functions
// here turn that into a manual page or a shell's completions, so that neither can go out of date.

#include <string>
#include <vector>

namespace steplab::cli {

struct OptionOutline {
    std::vector<std::string> flags;  ///< Such as `-o` and `--output`. An operand has none.
    std::string value;               ///< The manual calls its value this. A plain flag has none.
    std::vector<std::string> choices;
    std::string help;
    bool isRequired{};
    bool isRepeated{};
};

/// A command as its parser defines it, for the manual page and the shells' completions.
struct CommandOutline {
    std::vector<std::string> words;  ///< What follows `steplab`.
    std::string summary;
    std::string notes;
    std::vector<OptionOutline> operands;
    std::vector<OptionOutline> options;
    std::vector<CommandOutline> subcommands;

    /// Lists this command and all below it, each before its own subcommands.
    std::vector<const CommandOutline*> all() const {
        std::vector<const CommandOutline*> commands{this};
        for (const CommandOutline& subcommand : subcommands) {
            const auto below = subcommand.all();
            commands.insert(commands.end(), below.begin(), below.end());
        }
        return commands;
    }
};

std::string manualPage(const CommandOutline& program);
std::string bashCompletion(const CommandOutline& program);
std::string zshCompletion(const CommandOutline& program);
std::string fishCompletion(const CommandOutline& program);

}  // namespace steplab::cli
