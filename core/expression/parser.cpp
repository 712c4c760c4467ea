#include "core/expression/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/debug/place_names.hpp"
#include "core/expression/expression.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

std::size_t endOfName(std::string_view text) {
    return static_cast<std::size_t>(std::find_if_not(text.begin() + 1, text.end(), isNameByte) -
                                    text.begin());
}

/// An unclosed quote runs to the end.
std::size_t endOfQuote(std::string_view text, std::size_t from) {
    return std::min(text.find(text.front(), from), text.size() - 1) + 1;
}

Lexeme firstLexeme(std::string_view text) {
    using enum Lexeme::Kind;
    if (text.empty()) return {end, text};
    const char first = text.front();
    if (isAsciiDigit(first)) return {number, text.substr(0, endOfName(text))};
    if (isNameByte(first)) return {name, text.substr(0, endOfName(text))};
    if (first == '$') return {registerName, text.substr(0, endOfName(text))};
    if (first == '`') return {quotedLabel, text.substr(0, endOfQuote(text, 1))};
    if (first == '\'') {
        return {character, text.substr(0, endOfQuote(text, text.starts_with("'\\") ? 3 : 1))};
    }
    const std::string_view pair = text.substr(0, 2);
    return {symbol, findBinaryOperator(pair) != nullptr ? pair : text.substr(0, 1)};
}

/// Returns the character code of a lexeme such as `'a'` or `'\n'`.
Result<std::int64_t> characterCode(std::string_view literal) {
    if (literal.size() > 2 && literal.ends_with('\'')) {
        const std::string_view inner = literal.substr(1, literal.size() - 2);
        if (inner.size() == 2 && inner[0] == '\\') {
            if (const auto meant = unescape(inner[1])) return *meant;
        }
        const std::u32string characters = toCharacters(inner);
        if (characters.size() == 1 && inner != "\\" && toUtf8(characters) == inner)
            return characters[0];
    }
    return fail(fmt::format("{} is not one character in single quotes", inQuotes(literal)));
}

ExpressionNode numberNode(std::int64_t number) {
    return {.kind = ExpressionNode::Kind::number, .number = number};
}

ExpressionNode placeNode(Place place) {
    return {.kind = ExpressionNode::Kind::place, .place = place};
}

/// A data label is its cell; a code label or a constant is a number.
ExpressionNode symbolNode(const Symbol& symbol) {
    if (symbol.kind != Symbol::Kind::data) return numberNode(symbol.value);
    return {.kind = ExpressionNode::Kind::place,
            .place = Place::cell(symbol.address()),
            .cells = std::max(symbol.cells, 1U)};
}

/// Returns null if the name means a register. `parsePlace` decides, as it does for every place.
const Symbol* symbolMeantBy(const Program& program, std::string_view name) {
    const Symbol* symbol = program.findSymbol(name);
    if (symbol == nullptr) return nullptr;
    const Result<Place> place = parsePlace(program, name);
    return place && !place->isCell() ? nullptr : symbol;
}

template <class... Nodes>
ExpressionNode withOperands(ExpressionNode node, Nodes... operands) {
    (node.operands.push_back(std::move(operands)), ...);
    return node;
}

/// Parses by precedence climbing. The first error discards the rest of the text, so the recursion
/// unwinds by itself.
class ExpressionParser {
public:
    ExpressionParser(const Program& program, std::string_view text)
        : program_{program}, rest_{text}, next_{scan(rest_)} {}

    Result<ExpressionNode> parse() {
        ExpressionNode node = conditional();
        if (next_.text == "=") refuse("`=` does not compare: write `==`");
        if (next_.kind != Lexeme::Kind::end) refuseNext("an operator");
        if (error_) return fail(*error_);
        return node;
    }

private:
    ExpressionNode conditional() {
        ExpressionNode condition = binary(1);
        if (!accept("?")) return condition;
        ExpressionNode ifTrue = enclosed(":");
        return withOperands({.kind = ExpressionNode::Kind::conditional}, std::move(condition),
                            std::move(ifTrue), nested(&ExpressionParser::conditional));
    }

    ExpressionNode binary(int lowestPrecedence) {
        ExpressionNode left = unary();
        while (const BinaryOperator* operation = findBinaryOperator(next_.text)) {
            if (operation->precedence < lowestPrecedence) break;
            take();
            left = withOperands({.kind = ExpressionNode::Kind::binary, .binary = operation},
                                std::move(left), binary(operation->precedence + 1));
        }
        return left;
    }

    ExpressionNode unary() {
        if (const UnaryOperator* operation = findUnaryOperator(next_.text)) {
            take();
            return withOperands({.kind = ExpressionNode::Kind::unary, .unary = operation},
                                nested(&ExpressionParser::unary));
        }
        if (accept("*"))
            return withOperands({.kind = ExpressionNode::Kind::cell},
                                nested(&ExpressionParser::unary));
        if (accept("&")) return addressOf(nested(&ExpressionParser::unary));
        ExpressionNode node = primary();
        if (!accept("[")) return node;
        return withOperands(
            {.kind = ExpressionNode::Kind::cell},
            withOperands({.kind = ExpressionNode::Kind::binary, .binary = findBinaryOperator("+")},
                         addressOf(std::move(node)), enclosed("]")));
    }

    ExpressionNode primary() {
        if (accept("(")) return enclosed(")");
        if (accept("[")) return withOperands({.kind = ExpressionNode::Kind::cell}, enclosed("]"));
        switch (next_.kind) {
            case Lexeme::Kind::number: return orRefuse(parseNumber(take()).map(numberNode));
            case Lexeme::Kind::character: return orRefuse(characterCode(take()).map(numberNode));
            case Lexeme::Kind::name:
            case Lexeme::Kind::registerName: return named(take());
            case Lexeme::Kind::quotedLabel: return quoted(take());
            default: return refuseNext("a number, a label or a register");
        }
    }

    ExpressionNode named(std::string_view name) {
        if (const Symbol* symbol = symbolMeantBy(program_, name)) return symbolNode(*symbol);
        return orRefuse(parsePlace(program_, name).map(placeNode));
    }

    ExpressionNode quoted(std::string_view text) {
        if (text.size() < 2 || !text.ends_with('`')) return refuse("a backtick is not closed");
        const std::string_view name = text.substr(1, text.size() - 2);
        if (const Symbol* symbol = program_.findSymbol(name)) return symbolNode(*symbol);
        return refuse(fmt::format("there is no label {}", inQuotes(name)));
    }

    /// A code label is its own address, as a function's name is in C.
    ExpressionNode addressOf(ExpressionNode node) {
        if (node.kind == ExpressionNode::Kind::number) return node;
        if (node.kind == ExpressionNode::Kind::cell) return std::move(node.operands.front());
        if (node.kind != ExpressionNode::Kind::place || !node.place.isCell()) {
            return refuse(
                "only a label or a cell has an address; `[r]` is the cell that r points to");
        }
        return numberNode(node.place.index);
    }

    ExpressionNode enclosed(std::string_view closer) {
        ExpressionNode node = nested(&ExpressionParser::conditional);
        if (!accept(closer)) refuseNext(fmt::format("`{}`", closer));
        return node;
    }

    ExpressionNode nested(ExpressionNode (ExpressionParser::*rule)()) {
        if (depth_ == Expression::maxDepth) {
            return refuse(fmt::format("an expression may nest at most {} deep", depth_));
        }
        ++depth_;
        ExpressionNode node = (this->*rule)();
        --depth_;
        return node;
    }

    std::string_view take() { return std::exchange(next_, scan(rest_)).text; }

    bool accept(std::string_view symbol) {
        if (next_.text != symbol) return false;
        take();
        return true;
    }

    ExpressionNode orRefuse(Result<ExpressionNode> node) {
        return node ? std::move(*node) : refuse(std::move(node.error().message));
    }

    ExpressionNode refuseNext(std::string_view wanted) {
        if (next_.kind == Lexeme::Kind::end)
            return refuse(fmt::format("expected {} at the end", wanted));
        return refuse(fmt::format("expected {} before {}", wanted, inQuotes(next_.text)));
    }

    ExpressionNode refuse(std::string message) {
        if (!error_) error_ = std::move(message);
        rest_ = {};
        next_ = {};
        return {};
    }

    const Program& program_;
    std::string_view rest_;
    Lexeme next_;
    int depth_{};
    std::optional<std::string> error_;
};

}  // namespace

Lexeme scan(std::string_view& text) {
    text = trimmed(text);
    const Lexeme lexeme = firstLexeme(text);
    text.remove_prefix(lexeme.text.size());
    return lexeme;
}

bool isNameByte(char c) {
    return isAsciiLetter(c) || isAsciiDigit(c) || c == '_' || c == '.' ||
           static_cast<unsigned char>(c) >= 0x80;
}

Result<ExpressionNode> parseExpression(const Program& program, std::string_view text) {
    // Some assemblers allow labels such as `x-1` and `f(a)`, which alone need no backticks.
    if (const Symbol* symbol = symbolMeantBy(program, text)) return symbolNode(*symbol);
    return ExpressionParser{program, text}.parse();
}

}  // namespace steplab
