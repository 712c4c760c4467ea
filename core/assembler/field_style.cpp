#include "core/assembler/field_style.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/block_structure.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::assembler {
namespace {

constexpr std::string_view fieldSeparators = " ,:";

/// A label may be called `PC` or `PSR`, since no instruction can name those.
bool isOperandRegister(const Isa& isa, std::string_view name) {
    return std::ranges::any_of(isa.syntax->operands, [&](const Operand& operand) {
        return operand.kind == Operand::Kind::reg &&
               std::ranges::any_of(operand.choices, [&](const Operand::Choice& choice) {
                   return equalsIgnoringCase(choice.name, name);
               });
    });
}

/// The part of a string that one line holds.
struct QuotedText {
    std::string text;
    std::size_t end{};
    bool isClosed{};
};

/// Reads from `at` up to the closing quote. A backslash that begins no escape stands for itself.
QuotedText readQuoted(const AssemblySyntax& syntax, const SourceLine& line, std::size_t at,
                      char quote, bool isStraight, AssemblyLog& log) {
    constexpr std::string_view rareLetters = "abfve";
    constexpr std::string_view rareMeanings = "\a\b\f\v\x1B";
    const std::string_view plain = line.plain();
    std::u32string text;
    for (; at < plain.size(); ++at) {
        // A curly quote inside straight ones is part of the text.
        if (plain[at] == quote && (!isStraight || line.verbatim(at) < 0x80)) {
            return {toUtf8(text), at + 1, true};
        }
        const char letter = plain[at] == '\\' && at + 1 < plain.size() ? plain[at + 1] : ' ';
        const bool isOnlyForCharacters = letter == '0' || letter == '\'';
        std::optional<char> meant =
            isOnlyForCharacters && quote == '"' ? std::nullopt : unescape(letter);
        if (const std::size_t rare = rareLetters.find(letter); rare != rareLetters.npos) {
            meant = rareMeanings[rare];
            log.warning(line.span(at, at + 2), syntax,
                        {Liberty::Verdict::readOtherwise,
                         fmt::format("\\{} is taken for the character {}", letter, int{*meant}),
                         "to run there too, put that number in a cell of its own (or write \\\\ if "
                         "you meant a backslash)"});
        }
        text.push_back(meant ? static_cast<unsigned char>(*meant) : line.verbatim(at));
        at += meant ? 1 : 0;
    }
    return {toUtf8(text), at};
}

class FieldParser {
public:
    FieldParser(const Isa& isa, const SourceLine& line, AssemblyLog& log)
        : isa_{isa}, syntax_{*isa.syntax}, line_{line}, plain_{line.plain()}, log_{log} {}

    Statement parse() && {
        split();
        std::size_t labels = 0;
        while (labels < fields_.size() && isLabel(labels)) addLabel(fields_[labels++]);
        if (labels < fields_.size()) {
            statement_.operation = std::move(fields_[labels]);
            for (Token& field : std::span{fields_}.subspan(labels + 1))
                statement_.operands.push_back(std::move(field));
        }
        statement_.endsInString = statement_.endsInString && !statement_.operands.empty();
        std::ranges::for_each(statement_.operands, [&](const Token& it) { checkQuotes(it); });
        return std::move(statement_);
    }

private:
    void refused(Span span, std::string what, std::string advice) {
        log_.warning(span, syntax_,
                     {Liberty::Verdict::refused, std::move(what), std::move(advice)});
    }

    void split() {
        for (std::size_t at = 0; at < plain_.size();) {
            if (startsComment(syntax_, plain_, at)) {
                return log_.classify({line_.span(at, plain_.size()), SemanticToken::Kind::comment});
            }
            const std::size_t begin = at;
            const bool isSeparator = fieldSeparators.find(plain_[at]) != fieldSeparators.npos;
            const std::optional<std::size_t> afterString =
                isSeparator ? std::nullopt : addString(at);
            at = isSeparator ? at + 1 : afterString ? *afterString : addWord(at);
            checkCharacters(begin, afterString ? begin + 1 : at);
        }
    }

    void checkCharacters(std::size_t begin, std::size_t end) {
        for (std::size_t at = begin; at < end && !hasLookalike_; ++at) {
            hasLookalike_ = line_.verbatim(at) >= 0x80 && plain_[at] != SourceLine::nonAscii;
            if (!hasLookalike_) continue;
            refused(line_.span(at, at + 1),
                    fmt::format("this character only looks like {}",
                                plain_[at] == ' ' ? "a space" : inQuotes(plain_.substr(at, 1))),
                    "type it again");
        }
    }

    /// Returns where the string ends. An apostrophe that nothing closes begins none.
    std::optional<std::size_t> addString(std::size_t at) {
        const char quote = plain_[at];
        if (quote != '"' && quote != '\'') return std::nullopt;
        QuotedText quoted =
            readQuoted(syntax_, line_, at + 1, quote, line_.verbatim(at) < 0x80, log_);
        if (!quoted.isClosed && quote == '\'') return std::nullopt;
        statement_.endsInString = !quoted.isClosed;
        const Span span = line_.span(at, quoted.end);
        if (!fields_.empty() && fields_.back().span.end() == span.column) warnOfTouching(span);
        log_.classify({span, SemanticToken::Kind::string});
        fields_.push_back({Token::Kind::string, span, std::move(quoted.text)});
        return quoted.end;
    }

    /// Returns where the word ends. A directive is a word of its own even in `N.FILL#5`.
    std::size_t addWord(std::size_t begin) {
        std::size_t end = begin + 1;
        while (end < plain_.size() && fieldSeparators.find(plain_[end]) == fieldSeparators.npos &&
               plain_[end] != '"' && !startsComment(syntax_, plain_, end)) {
            ++end;
        }
        const auto add = [&](std::size_t from, std::size_t to) {
            if (from == to) return;
            fields_.push_back({Token::Kind::word, line_.span(from, to), line_.text(from, to)});
        };
        const std::string_view word = plain_.substr(begin, end - begin);
        const std::size_t dot = std::min(word.rfind('.'), word.size());
        for (const Directive& directive : syntax_.directives) {
            const std::size_t after = dot + directive.name().size();
            if (fields_.size() > 1 || directive.name().size() >= word.size() ||
                !equalsIgnoringCase(word.substr(dot, directive.name().size()), directive.name()) ||
                (after < word.size() && !readLiteral(syntax_, word.substr(after))) ||
                (!fields_.empty() && keywordAt(0))) {
                continue;
            }
            warnOfTouching(line_.span(begin, end));
            add(begin, begin + dot);
            add(begin + dot, begin + after);
            add(begin + after, end);
            return end;
        }
        add(begin, end);
        return end;
    }

    void warnOfTouching(Span span) {
        refused(span, "two parts of this line touch", "put a space between them");
    }

    const Keyword* keywordAt(std::size_t index) const {
        const bool isWord = index < fields_.size() && fields_[index].kind == Token::Kind::word;
        return isWord ? isa_.opcodes->find(fields_[index].text) : nullptr;
    }

    bool isValue(const Token& field) const {
        return field.kind == Token::Kind::string || fieldLabelError(isa_, field.text);
    }

    const Keyword* resembled(const Token& field) const {
        const auto meant = closestName(field.text, isa_.opcodes->keywords());
        return meant ? isa_.opcodes->find(*meant) : nullptr;
    }

    bool isLabel(std::size_t index) const {
        const Token& field = fields_[index];
        const Tokens rest = Tokens{fields_}.subspan(index + 1);
        const bool hasColon =
            plain_.substr(static_cast<std::size_t>(field.span.end() - 1)).starts_with(':');
        if (field.kind != Token::Kind::word) return false;
        const Keyword* next = keywordAt(index + 1);
        if (const Keyword* keyword = keywordAt(index)) {
            if (keyword->directive || index > 0) return false;
            if (rest.empty()) return hasColon && !keyword->canEndLine();
            return next &&
                   (hasColon || next->directive || keyword->canEndLine() || rest.size() > 1);
        }
        if (hasColon) return index == 0;
        if (index > 0 || field.text.starts_with('.')) return false;
        if (rest.empty() || next) return true;

        // One of the first two words is misspelt.
        if (isValue(rest[0])) return false;
        if (rest[0].text.starts_with('.')) return true;
        const Keyword* meant = resembled(rest[0]);
        if (rest.size() > 1) return meant != nullptr || isValue(rest[1]);
        return meant && meant->canEndLine() && !resembled(field);
    }

    void addLabel(const Token& label) {
        if (fields_.size() == 1 && readLiteral(syntax_, label.text)) {
            return log_.error(
                label.span,
                fmt::format("{} is a number, so it needs {} or {} in front of it",
                            inQuotes(label.text),
                            isa_.opcodes->firstDirective(Directive::Kind::data)->name(),
                            isa_.opcodes->firstDirective(Directive::Kind::origin)->name()));
        }
        if (std::optional<std::string> error = fieldLabelError(isa_, label.text)) {
            return log_.error(label.span, std::move(*error));
        }
        const bool isMnemonic = isa_.opcodes->find(label.text) != nullptr;
        if (isMnemonic || isAsciiDigit(label.text.front())) {
            // Before an instruction, the reference assembler takes a mnemonic for the operation.
            const bool precedesDirective = keywordAt(1) && keywordAt(1)->directive;
            log_.warning(
                label.span, syntax_,
                {isMnemonic && !precedesDirective ? Liberty::Verdict::refused
                                                  : Liberty::Verdict::refusedIfStrict,
                 fmt::format("the label {} {}", inQuotes(label.text),
                             isMnemonic ? "is also an instruction" : "starts with a digit"),
                 "give it another name"});
        }
        statement_.labels.push_back(label);
    }

    void checkQuotes(const Token& operand) {
        if (operand.kind != Token::Kind::string) return;
        const Keyword* keyword = isa_.opcodes->find(statement_.operation->text);
        if (keyword && keyword->is(Directive::Kind::string)) {
            if (plain_[static_cast<std::size_t>(operand.span.column - 1)] == '"') return;
            log_.warning(operand.span, syntax_,
                         {Liberty::Verdict::readOtherwise, "this string has single quotes",
                          "write it in double quotes"});
        } else if (const std::u32string text = toCharacters(operand.text);
                   keyword && text.size() == 1) {
            refused(operand.span, "this character stands for its number",
                    "write " + writeDecimal(syntax_, text.front()));
        }
    }

    const Isa& isa_;
    const AssemblySyntax& syntax_;
    const SourceLine& line_;
    std::string_view plain_;
    AssemblyLog& log_;
    std::vector<Token> fields_;
    Statement statement_;
    bool hasLookalike_{};
};

/// Counts the lines up to the one that ends in the closing quote. It returns 0 if a directive or
/// any other quote comes first, because the string then merely lacks its quote.
std::size_t linesToClosingQuote(const Isa& isa, std::span<const std::string_view> lines) {
    for (std::size_t n = 0; n < lines.size(); ++n) {
        AssemblyLog ignored;
        const SourceLine line{1, lines[n]};
        if (directiveOf(isa, lines[n])) return 0;
        const QuotedText quoted = readQuoted(*isa.syntax, line, 0, '"', true, ignored);
        if (!quoted.isClosed) continue;
        const std::size_t next = line.plain().find_first_not_of(' ', quoted.end);
        return next == std::string_view::npos || startsComment(*isa.syntax, line.plain(), next)
                   ? n + 1
                   : 0;
    }
    return 0;
}

}  // namespace

Statement parseFields(const Isa& isa, const SourceLine& line, AssemblyLog& log) {
    return FieldParser{isa, line, log}.parse();
}

std::size_t continueString(const Isa& isa, Statement& statement,
                           std::span<const std::string_view> following, AssemblyLog& log) {
    Token& string = statement.operands.back();
    const Keyword* keyword = isa.opcodes->find(statement.operation->text);
    if (!keyword || !keyword->is(Directive::Kind::string)) {
        log.error(string.span, "this quote is never closed");
        statement.isMalformed = true;
        return 0;
    }
    const std::size_t count = linesToClosingQuote(isa, following);
    if (count == 0) {
        string.text.erase(string.text.find_last_not_of(" \t") + 1);
        log.warning(string.span, "this quote is never closed, so the string ends with its line");
        return 0;
    }
    log.warning(string.span, *isa.syntax,
                {Liberty::Verdict::refused, "this string goes on over the end of its line",
                 "write it on one line, with \\n for each line end"});
    for (int number = string.span.line; const std::string_view text : following.first(count)) {
        const SourceLine line{++number, text};
        const QuotedText quoted = readQuoted(*isa.syntax, line, 0, '"', true, log);
        log.classify({line.span(0, quoted.end), SemanticToken::Kind::string});
        string.text += '\n' + quoted.text;
    }
    return count;
}

std::optional<std::string> fieldLabelError(const Isa& isa, std::string_view name) {
    if (const auto number = readLiteral(*isa.syntax, name)) {
        return fmt::format("{} cannot be a label, because it is a way to write the number {}",
                           inQuotes(name), *number);
    }
    if (!isOperandRegister(isa, name)) return std::nullopt;
    return fmt::format("{} cannot be a label, because it is a register", inQuotes(name));
}

}  // namespace steplab::assembler
