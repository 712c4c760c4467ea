#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace steplab {

/// Lets a guest's output do nothing to a terminal but draw. It keeps text, line ends, tabs and
/// backspaces, and the sequences that set colours, move the cursor, show or hide it, and erase. It
/// drops the rest, which could set a title, fill the clipboard or make the terminal type.
class TerminalFilter {
public:
    /// This undoes all that the sequences which are kept can leave behind.
    static constexpr std::string_view reset = "\x1b[0m\x1b[?25h";

    /// Gives valid UTF-8 with only whole sequences. An unfinished one waits for the next call.
    std::string pass(std::string_view bytes);

    /// Whether the guest has set a colour or hidden the cursor, so that `reset` may be needed.
    bool hasStyled() const { return hasStyled_; }

private:
    /// These are the parts of ECMA-48's grammar. A control string is a title, a link or the like.
    enum class Within : std::uint8_t { text, character, escape, controlSequence, controlString };

    void take(char byte, std::string& kept);
    void takeInText(char byte, std::string& kept);
    void takeInCharacter(char byte, std::string& kept);
    void takeInEscape(char byte, std::string& kept);
    void takeInControlSequence(char byte, std::string& kept);
    void takeInControlString(char byte, std::string& kept);
    void enter(Within part);

    Within within_{};
    std::string pending_;  ///< These bytes of the current part have come so far.
    bool hasStyled_{};
};

}  // namespace steplab
