#include <fmt/format.h>

#include "clients/cli/describe/outline.hpp"

namespace steplab::cli {
namespace {

/// Puts the text in single quotes, in a way that all three shells read alike.
std::string shellWord(std::string_view text) {
    std::string word = "'";
    for (const char character : text) {
        if (character == '\'') {
            word += "'\\''";
        } else {
            word += character == '\n' || character == '\\' ? ' ' : character;
        }
    }
    return word + "'";
}

template <class Words>
std::string spaced(const Words& words) {
    return fmt::to_string(fmt::join(words, " "));
}

/// The scripts name a command by a key such as `/lab/create`.
std::string commandKey(const CommandOutline& command) {
    std::string key;
    for (const std::string& word : command.words) key += "/" + word;
    return key;
}

std::string allCommandKeys(const CommandOutline& program, std::string_view separator) {
    std::vector<std::string> keys;
    for (const CommandOutline* command : program.all()) {
        if (command != &program) keys.push_back(commandKey(*command));
    }
    return fmt::to_string(fmt::join(keys, separator));
}

/// Lists what may follow the command, other than an option or a file.
std::vector<std::pair<std::string, std::string>> nextWords(const CommandOutline& command) {
    std::vector<std::pair<std::string, std::string>> words;
    for (const CommandOutline& subcommand : command.subcommands) {
        words.emplace_back(subcommand.words.back(), subcommand.summary);
    }
    for (const OptionOutline& operand : command.operands) {
        for (const std::string& choice : operand.choices) words.emplace_back(choice, operand.help);
    }
    return words;
}

/// Writes the arms of a `case` on `KEY:PREVIOUS`, for the options whose values are a list.
std::string choiceArms(const CommandOutline& program) {
    std::string arms;
    for (const CommandOutline* command : program.all()) {
        for (const OptionOutline& option : command->options) {
            if (option.choices.empty()) continue;
            for (const std::string& flag : option.flags) {
                arms += fmt::format("    {}:{}) offers=({}) ;;\n", commandKey(*command), flag,
                                    spaced(option.choices));
            }
        }
    }
    return arms;
}

/// Writes the arms for a command's subcommands, operands and options. zsh takes `WORD:HELP`.
std::string commandArms(const CommandOutline& program, bool hasHelp) {
    const auto offer = [&](const std::string& word, const std::string& help) {
        return hasHelp ? shellWord(word + ":" + help) : word;
    };
    std::string arms;
    for (const CommandOutline* command : program.all()) {
        std::vector<std::string> words;
        std::vector<std::string> flags;
        for (const auto& [word, help] : nextWords(*command)) words.push_back(offer(word, help));
        for (const OptionOutline& option : command->options) {
            for (const std::string& flag : option.flags) flags.push_back(offer(flag, option.help));
        }
        arms += fmt::format("    {}:*) offers=({}); flags=({}) ;;\n", commandKey(*command),
                            spaced(words), spaced(flags));
    }
    return arms;
}

}  // namespace

std::string bashCompletion(const CommandOutline& program) {
    return fmt::format(R"(_steplab() {{
  local key= word offers=() flags=()
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    case $key/$word in {}) key+=/$word ;; esac
  done
  case $key:$3 in
{}{}  esac
  [[ $2 == -* ]] && offers=("${{flags[@]}}")
  mapfile -t COMPREPLY < <(compgen -W "${{offers[*]}}" -- "$2")
}}
complete -o default -F _steplab steplab
)",
                       allCommandKeys(program, "|"), choiceArms(program),
                       commandArms(program, false));
}

std::string zshCompletion(const CommandOutline& program) {
    return fmt::format(R"(#compdef steplab
local key= word
local -a offers flags
for word in "${{(@)words[2,CURRENT-1]}}"; do
  case $key/$word in {}) key+=/$word ;; esac
done
case $key:$words[CURRENT-1] in
{}{}esac
[[ $words[CURRENT] == -* ]] && offers=("${{flags[@]}}")
if (( $#offers )); then _describe steplab offers; else _files; fi
)",
                       allCommandKeys(program, "|"), choiceArms(program),
                       commandArms(program, true));
}

std::string fishCompletion(const CommandOutline& program) {
    std::string script = fmt::format(R"(function __steplab_is
  set -l key ''
  for word in (commandline -opc)[2..]
    contains -- $key/$word {}; and set key $key/$word
  end
  test "$key" = "$argv"
end
)",
                                     allCommandKeys(program, " "));
    for (const CommandOutline* command : program.all()) {
        const std::string start =
            fmt::format("complete -c steplab -n '__steplab_is {}'", commandKey(*command));
        for (const auto& [word, help] : nextWords(*command)) {
            script += fmt::format("{} -f -a {} -d {}\n", start, word, shellWord(help));
        }
        for (const OptionOutline& option : command->options) {
            script += start;
            for (const std::string& flag : option.flags) {
                script +=
                    flag.starts_with("--") ? " -l " + flag.substr(2) : " -s " + flag.substr(1);
            }
            if (!option.value.empty()) script += option.choices.empty() ? " -r" : " -x";
            if (!option.choices.empty()) script += " -a " + shellWord(spaced(option.choices));
            script += fmt::format(" -d {}\n", shellWord(option.help));
        }
    }
    return script;
}

}  // namespace steplab::cli
