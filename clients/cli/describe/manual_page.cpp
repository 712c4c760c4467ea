#include <fmt/format.h>

#include <sstream>

#include "clients/cli/describe/outline.hpp"
#include "protocols/version.hpp"

namespace steplab::cli {
namespace {

constexpr std::string_view closingSections = R"(.SH EXIT STATUS
.TP
.B 0
Done.
.TP
.B 1
The input is wrong: it does not assemble, cannot be read, or the daemon refused it.
.TP
.B 2
Wrong usage.
.TP
.B 3
The program did not reach its halt, or a case failed.
.SH SEE ALSO
.BR gdb (1).
The manual is installed in \fIshare/doc/steplab\fR.
)";

/// Escapes one line of text so that roff takes it literally.
std::string roffText(std::string_view text) {
    std::string escaped = "\\&";
    for (const char character : text) {
        switch (character) {
            case '\\': escaped += "\\e"; break;
            case '-': escaped += "\\-"; break;
            case '\'': escaped += "\\(aq"; break;
            case '\n': escaped += ' '; break;
            default: escaped += character;
        }
    }
    return escaped;
}

std::string synopsisOf(const CommandOutline& command) {
    std::string text = fmt::format("steplab {}", fmt::join(command.words, " "));
    if (!command.subcommands.empty()) text += " COMMAND";
    for (const OptionOutline& operand : command.operands) {
        const std::string word = operand.value + (operand.isRepeated ? "..." : "");
        text += operand.isRequired ? " " + word : " [" + word + "]";
    }
    return text;
}

std::string optionEntries(const std::vector<OptionOutline>& options) {
    std::string text;
    for (const OptionOutline& option : options) {
        if (!option.flags.empty() && option.flags.back() == "--help") continue;
        const std::string value =
            option.choices.empty() ? option.value : fmt::to_string(fmt::join(option.choices, "|"));
        text +=
            fmt::format(".TP\n\\fB{}\\fR{}\\fI{}\\fR\n{}\n",
                        roffText(fmt::to_string(fmt::join(option.flags, ", "))),
                        option.flags.empty() ? "" : " ", roffText(value), roffText(option.help));
    }
    return text;
}

/// Indented lines are examples or tables, and keep their layout.
std::string notesAsRoff(const std::string& notes) {
    std::string text = notes.empty() ? "" : ".PP\n";
    std::istringstream lines{notes};
    for (std::string line; std::getline(lines, line);) {
        if (line.empty()) {
            text += ".PP\n";
        } else if (line.starts_with(' ')) {
            text += fmt::format(".nf\n{}\n.fi\n", roffText(line));
        } else {
            text += roffText(line) + "\n";
        }
    }
    return text;
}

}  // namespace

std::string manualPage(const CommandOutline& program) {
    std::string page = fmt::format(
        ".TH STEPLAB 1 \"\" \"steplab {}\" \"User Commands\"\n.nh\n.ad l\n"
        ".SH NAME\nsteplab \\- {}\n"
        ".SH SYNOPSIS\n.B steplab\n.I COMMAND\n[\\fIOPTION\\fR]...\n"
        ".SH OPTIONS\n.TP\n.BR \\-h \", \" \\-\\-help\nExplain the program, or any command\n{}"
        ".SH COMMANDS\n",
        version(), roffText(program.summary), optionEntries(program.options));
    for (const CommandOutline* command : program.all()) {
        if (command == &program) continue;
        page += fmt::format(".SS {}\n{}.\n{}{}{}", roffText(synopsisOf(*command)),
                            roffText(command->summary), optionEntries(command->operands),
                            optionEntries(command->options), notesAsRoff(command->notes));
    }
    return page.append(closingSections);
}

}  // namespace steplab::cli
