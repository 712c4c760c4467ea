#include "core/text/terminal_filter.hpp"

#include "core/text/encoding.hpp"

namespace steplab {
namespace {

constexpr char escapeByte = '\x1b';

/// Setting both colours in full, with a few styles, takes about 40 bytes.
constexpr std::size_t longestParameters = 64;
/// A control string that nothing ends hides no more than this much of the output.
constexpr std::size_t longestControlString = 4096;

bool isBetween(char byte, unsigned low, unsigned high) {
    return static_cast<unsigned char>(byte) >= low && static_cast<unsigned char>(byte) <= high;
}

bool isOneOf(char byte, std::string_view bytes) {
    return bytes.find(byte) != std::string_view::npos;
}

std::size_t lengthOfCharacter(char lead) {
    return isBetween(lead, 0xF0, 0xFF) ? 4 : isBetween(lead, 0xE0, 0xEF) ? 3 : 2;
}

bool onlyDraws(std::string_view parameters, char command) {
    if (parameters.size() > longestParameters) return false;
    if (parameters == "?25") return isOneOf(command, "hl");
    if (parameters.find_first_not_of("0123456789;:") != std::string_view::npos) return false;
    // Erasing with 3 would wipe the lines that have scrolled off, which are the user's own.
    if (command == 'J') return parameters.size() <= 1 && parameters < "3";
    if (isOneOf(command, "su")) return parameters.empty();
    return isOneOf(command, "mABCDEFGHdfKX");
}

}  // namespace

std::string TerminalFilter::pass(std::string_view bytes) {
    std::string kept;
    kept.reserve(bytes.size());
    for (const char byte : bytes) take(byte, kept);
    return kept;
}

void TerminalFilter::take(char byte, std::string& kept) {
    switch (within_) {
        case Within::text: return takeInText(byte, kept);
        case Within::character: return takeInCharacter(byte, kept);
        case Within::escape: return takeInEscape(byte, kept);
        case Within::controlSequence: return takeInControlSequence(byte, kept);
        case Within::controlString: return takeInControlString(byte, kept);
    }
}

void TerminalFilter::enter(Within part) {
    within_ = part;
    pending_.clear();
}

/// A byte that cannot belong to an unfinished part comes here too, and that part is dropped.
void TerminalFilter::takeInText(char byte, std::string& kept) {
    enter(Within::text);
    if (byte == escapeByte) {
        enter(Within::escape);
    } else if (isBetween(byte, 0xC0, 0xFF)) {
        enter(Within::character);
        pending_ += byte;
    } else if (isBetween(byte, 0x80, 0xBF)) {
        kept += repairUtf8({&byte, 1});
    } else if (isBetween(byte, ' ', '~') || isOneOf(byte, "\n\r\t\b")) {
        kept += byte;
    }
}

void TerminalFilter::takeInCharacter(char byte, std::string& kept) {
    if (!isBetween(byte, 0x80, 0xBF)) {
        kept += repairUtf8(pending_);
        return takeInText(byte, kept);
    }
    pending_ += byte;
    if (pending_.size() < lengthOfCharacter(pending_.front())) return;
    // U+0080 to U+009F are short forms of escape sequences.
    const bool isControl = pending_.front() == '\xC2' && isBetween(byte, 0x80, 0x9F);
    if (!isControl) kept += repairUtf8(pending_);
    enter(Within::text);
}

void TerminalFilter::takeInEscape(char byte, std::string& kept) {
    if (!isBetween(byte, ' ', '~')) return takeInText(byte, kept);
    if (isBetween(byte, ' ', '/')) {
        pending_ = byte;
        return;
    }
    const bool isAlone = pending_.empty();
    if (isAlone && byte == '[') return enter(Within::controlSequence);
    if (isAlone && isOneOf(byte, "]PX^_")) return enter(Within::controlString);
    // These two save the cursor's place and go back to it.
    if (isAlone && isOneOf(byte, "78")) kept += {escapeByte, byte};
    enter(Within::text);
}

void TerminalFilter::takeInControlSequence(char byte, std::string& kept) {
    if (!isBetween(byte, ' ', '~')) return takeInText(byte, kept);
    if (isBetween(byte, ' ', '?')) {
        if (pending_.size() <= longestParameters) pending_ += byte;
        return;
    }
    if (onlyDraws(pending_, byte)) {
        kept += std::string{escapeByte, '['} + pending_ + byte;
        hasStyled_ = hasStyled_ || isOneOf(byte, "ml");
    }
    enter(Within::text);
}

/// A bell or an escape sequence ends it. So does a new line, since a stray byte may have begun it.
void TerminalFilter::takeInControlString(char byte, std::string& kept) {
    if (isOneOf(byte, "\a\n\x1b") || pending_.size() == longestControlString) {
        return takeInText(byte, kept);
    }
    pending_ += byte;
}

}  // namespace steplab
