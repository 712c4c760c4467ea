#include "core/assembler/statement.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/address_column.hpp"
#include "core/assembler/field_style.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::assembler {
namespace {

bool isNameCharacter(char c) {
    return digitValue(c) < 36 || c == '_' || c == '.' || c == '$' || c == '~' ||
           c == SourceLine::nonAscii;
}

/// Returns nothing if the string is never closed.
std::optional<Token> readString(const SourceLine& line, std::size_t begin, bool hasEscapes) {
    const std::string_view plain = line.plain();
    // A curly quote inside straight ones is part of the text.
    const bool isStraight = line.verbatim(begin) < 0x80;
    std::u32string text;
    for (std::size_t at = begin + 1; at < plain.size(); ++at) {
        if (plain[at] == plain[begin] && (!isStraight || line.verbatim(at) < 0x80)) {
            return Token{Token::Kind::string, line.span(begin, at + 1), toUtf8(text)};
        }
        const bool mayEscape = hasEscapes && plain[at] == '\\' && at + 1 < plain.size();
        if (const auto meant = mayEscape ? unescape(plain[at + 1]) : std::nullopt) {
            text.push_back(static_cast<unsigned char>(*meant));
            ++at;
        } else {
            text.push_back(line.verbatim(at));
        }
    }
    return std::nullopt;
}

/// Returns false after an error.
bool readTokens(const AssemblySyntax& syntax, const SourceLine& line, bool hasEscapes,
                std::vector<Token>& tokens, AssemblyLog& log) {
    const std::string_view plain = line.plain();
    // A word processor makes one character of `->`.
    const auto isArrow = [&](std::size_t at) {
        return plain[at] == SourceLine::nonAscii && line.verbatim(at) == U'→';
    };
    for (std::size_t at = plain.find_first_not_of(' '); at != plain.npos;) {
        if (startsComment(syntax, plain, at)) {
            log.classify({line.span(at, plain.size()), SemanticToken::Kind::comment});
            break;
        }
        std::size_t end = at + 1;
        if (plain[at] == '"' || plain[at] == '\'') {
            auto string = readString(line, at, hasEscapes);
            if (!string) {
                log.error(line.span(at, plain.size()), "this quote is never closed");
                return false;
            }
            log.classify({string->span, SemanticToken::Kind::string});
            end = at + static_cast<std::size_t>(string->span.length);
            tokens.push_back(std::move(*string));
        } else if (isArrow(at)) {
            for (const char* sign : {"-", ">"})
                tokens.push_back({Token::Kind::punctuation, line.span(at, end), sign});
        } else {
            const bool isWord = isNameCharacter(plain[at]);
            while (isWord && end < plain.size() && isNameCharacter(plain[end]) && !isArrow(end))
                ++end;
            tokens.push_back({isWord ? Token::Kind::word : Token::Kind::punctuation,
                              line.span(at, end), line.text(at, end)});
        }
        at = plain.find_first_not_of(' ', end);
    }
    return true;
}

/// Assemblers that have no escapes let a string end in a backslash.
bool needsNoEscapes(const AssemblySyntax& syntax, const SourceLine& line) {
    const auto reads = [&](bool hasEscapes) {
        std::vector<Token> tokens;
        AssemblyLog ignored;
        return readTokens(syntax, line, hasEscapes, tokens, ignored);
    };
    return line.plain().find('\\') != std::string_view::npos && !reads(true) && reads(false);
}

Statement parseTokenStyle(const Isa& isa, const SourceLine& line, AssemblyLog& log) {
    std::vector<Token> tokens;
    Statement statement;
    const bool hasEscapes = !needsNoEscapes(*isa.syntax, line);
    statement.isMalformed = !readTokens(*isa.syntax, line, hasEscapes, tokens, log);
    if (!hasEscapes) {
        const std::size_t at = line.plain().find('\\');
        log.warning(
            line.span(at, at + 1),
            R"(a string ends in a backslash, so each backslash on this line stands for itself; write \\ to mean one)");
    }

    const auto endsLabel = [&](const Token& token) {
        return std::ranges::any_of(isa.syntax->labelEnds, [&](char end) { return token.is(end); });
    };
    auto next = tokens.begin();
    for (; tokens.end() - next >= 2 && next->kind == Token::Kind::word && endsLabel(next[1]);
         next += 2) {
        statement.labels.push_back(std::move(*next));
    }
    if (next != tokens.end()) statement.operation = std::move(*next++);
    tokens.erase(tokens.begin(), next);
    statement.operands = std::move(tokens);
    return statement;
}

/// Splits text into words and commas. A comma between digits stays in its word, so that `1,000` is
/// refused and not read as 1.
std::vector<Token> readWords(const SourceLine& line, std::size_t at, std::size_t stop) {
    const std::string_view plain = line.plain().substr(0, stop);
    std::vector<Token> words;
    while ((at = plain.find_first_not_of(' ', at)) != plain.npos) {
        const bool isComma = plain[at] == ',';
        std::size_t end = isComma ? at + 1 : std::min(plain.find_first_of(" ,", at), stop);
        while (!isComma && end + 1 < stop && plain[end] == ',' && isAsciiDigit(plain[end - 1]) &&
               isAsciiDigit(plain[end + 1])) {
            end = std::min(plain.find_first_of(" ,", end + 1), stop);
        }
        words.push_back({isComma ? Token::Kind::punctuation : Token::Kind::word, line.span(at, end),
                         line.text(at, end)});
        at = end;
    }
    return words;
}

struct MarkedLabel {
    std::size_t begin{};
    std::size_t end{};
    std::size_t mark{};
};

/// Finds a label that ends in one of `labelEnds`, after the first word or else within it.
std::optional<MarkedLabel> findMarkedLabel(std::string_view code, std::string_view labelEnds) {
    const std::size_t begin = code.find_first_not_of(' ');
    if (begin == code.npos) return std::nullopt;
    const std::size_t end = std::min(code.find_first_of(" ,", begin), code.size());
    if (end == begin) return std::nullopt;
    const std::size_t next = code.find_first_not_of(' ', end);
    if (next != code.npos && labelEnds.find(code[next]) != labelEnds.npos) {
        return MarkedLabel{begin, end, next};
    }
    const std::size_t inside = code.find_last_of(labelEnds, end - 1);
    if (inside != code.npos && inside > begin) return MarkedLabel{begin, inside, inside};
    return std::nullopt;
}

/// Labels may be spelt like mnemonics, so the second word helps to decide.
bool beginsWithBareLabel(const OpcodeTable& opcodes, Tokens words) {
    if (words.empty() || words[0].kind != Token::Kind::word) return false;
    const Keyword* first = opcodes.find(words[0].text);
    const Keyword* second = words.size() > 1 ? opcodes.find(words[1].text) : nullptr;
    if (first) {
        const bool takesOperand = first->directive || !first->canEndLine();
        if (second && second->isWeak && takesOperand)
            return words.size() == 3 && !second->canEndLine();
        return second && (second->directive || !takesOperand || words.size() > 2);
    }
    if (second || words.size() == 1) return true;
    if (words.size() > 2) return true;
    // One of the two words is misspelt. It is the second if that resembles a keyword which can end
    // a line.
    const auto meant = closestName(words[1].text, opcodes.keywords());
    return meant && opcodes.find(*meant)->canEndLine();
}

Statement parseWordStyle(const Isa& isa, const SourceLine& line, AssemblyLog& log) {
    const AssemblySyntax& syntax = *isa.syntax;
    const std::string_view plain = line.plain();
    std::size_t codeEnd = 0;
    while (codeEnd < plain.size() && !startsComment(syntax, plain, codeEnd)) ++codeEnd;
    log.classify({line.span(codeEnd, plain.size()), SemanticToken::Kind::comment});

    Statement statement;
    const auto label = findMarkedLabel(plain.substr(0, codeEnd), syntax.labelEnds);
    if (label) {
        statement.labels.push_back({Token::Kind::word, line.span(label->begin, label->end),
                                    line.text(label->begin, label->end)});
    }
    std::vector<Token> words = readWords(line, label ? label->mark + 1 : 0, codeEnd);
    auto next = words.begin();
    if (!label && syntax.hasBareLabels && beginsWithBareLabel(*isa.opcodes, words)) {
        statement.labels.push_back(std::move(*next++));
    }
    if (next != words.end()) statement.operation = std::move(*next++);
    words.erase(words.begin(), next);
    statement.operands = std::move(words);
    return statement;
}

}  // namespace

bool startsComment(const AssemblySyntax& syntax, std::string_view line, std::size_t at) {
    const auto startsHere = [&](std::string_view marker) {
        return line[at] == marker.front() && line.substr(at).starts_with(marker);
    };
    const bool beginsWord = at == 0 || line[at - 1] == ' ' || line[at - 1] == ',';
    return std::ranges::any_of(syntax.comments, startsHere) ||
           (beginsWord && std::ranges::any_of(syntax.wordComments, startsHere));
}

Statement parseStatement(const Isa& isa, SourceLine line, AssemblyLog& log) {
    if (isa.syntax->style == AssemblySyntax::Style::fields) return parseFields(isa, line, log);
    std::optional<Token> address = takeAddress(isa, line);
    if (address) log.classify({address->span, SemanticToken::Kind::number});
    const bool isWords = isa.syntax->style == AssemblySyntax::Style::words;
    Statement statement =
        isWords ? parseWordStyle(isa, line, log) : parseTokenStyle(isa, line, log);
    statement.address = std::move(address);
    return statement;
}

void BlockComments::blank(SourceLine& line) {
    if (!syntax_.hasBlockComments) return;
    const std::string_view plain = line.plain();
    for (std::size_t at = 0; at < plain.size();) {
        const std::size_t begin = at;
        if (!isOpen_ && startsComment(syntax_, plain, at)) return;
        if (!isOpen_ && !plain.substr(at).starts_with("/*")) {
            const bool isQuote = plain[at] == '"' || plain[at] == '\'';
            at = isQuote ? std::min(plain.find(plain[at], at + 1), plain.size()) + 1 : at + 1;
            continue;
        }
        const std::size_t close = plain.find("*/", isOpen_ ? at : at + 2);
        isOpen_ = close == plain.npos;
        at = isOpen_ ? plain.size() : close + 2;
        log_.classify({line.span(begin, at), SemanticToken::Kind::comment});
        line.blank(begin, at);
    }
}

void BlockComments::finish(int lastLine) {
    if (isOpen_) log_.error({lastLine}, "a comment that begins with /* is never closed");
}

std::optional<std::string> digitError(const AssemblySyntax& syntax, std::string_view name) {
    if (!isAsciiDigit(name.front())) return std::nullopt;
    if (!syntax.hasDigitLabels) return "a label cannot start with a digit";
    if (readLiteral(syntax, name)) return "a label cannot be a number";
    return std::nullopt;
}

std::optional<std::string> labelError(const Isa& isa, std::string_view name) {
    if (name.empty()) return "a label needs a name";
    if (auto error = digitError(*isa.syntax, name)) return error;
    const AssemblySyntax::Style style = isa.syntax->style;
    if (style == AssemblySyntax::Style::fields) {
        if (isAsciiDigit(name.front())) return "a label cannot start with a digit";
        if (auto error = fieldLabelError(isa, name)) return error;
    }
    if (style == AssemblySyntax::Style::tokens && findRegister(isa, name)) {
        return fmt::format("{} is the name of a register", inQuotes(name));
    }
    const Keyword* keyword = isa.opcodes->find(name);
    if (isa.syntax->hasBareLabels && keyword && !keyword->isWeak) {
        return fmt::format("{} is a mnemonic", inQuotes(name));
    }
    AssemblyLog ignored;
    // A listing writes such a label with no mark, and `.x` then reads as a directive.
    const SourceLine line{1, style == AssemblySyntax::Style::fields
                                 ? writeLabel(*isa.syntax, name)
                                 : std::string{name} + isa.syntax->labelEnds.front()};
    const Statement statement = parseStatement(isa, line, ignored);
    if (statement.labels.size() == 1 && statement.labels.front().text == name &&
        name.find_first_of("\r\n") == std::string_view::npos) {
        return std::nullopt;
    }
    return fmt::format("{} holds a character that a label cannot", inQuotes(name));
}

}  // namespace steplab::assembler
