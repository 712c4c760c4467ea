#pragma once

// `steplab run` gives a program a `Screen` on stdout, and takes its input from stdin: as `Lines`,
// or as `Keys` where a machine with a keyboard meets a terminal.

#include <optional>
#include <string>

#include "core/result.hpp"
#include "core/text/terminal_filter.hpp"

namespace steplab::cli {

/// Shows a program's output. A file or a pipe gets it unchanged, and a terminal only what draws.
class Screen {
public:
    Screen();

    Result<> show(std::string text);
    /// Prints a line of Steplab's own among the output.
    void showLine(const std::string& line);
    /// Undoes the program's colours, and shows the cursor again.
    void reset();
    /// Ends the line, so that a message or the shell's prompt does not run on from the program's
    /// last line.
    void endLine();

private:
    std::optional<TerminalFilter> filter_;
    bool needsReset_{};
    bool isInMidLine_{};
};

}  // namespace steplab::cli
