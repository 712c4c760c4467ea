#include "core/isa/transfers/transfer_parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/isa/limits.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab {
namespace {

constexpr std::string_view typedArrow = "<-";
constexpr std::string_view shownArrow = "←";

tl::unexpected<ParseError> failAt(std::string_view at, std::string message) {
    return tl::unexpected{ParseError{std::move(message), at}};
}

/// Takes the word off the text if it comes first.
bool takeWord(std::string_view& text, std::string_view word) {
    std::string_view rest = text;
    if (scan(rest).text != word) return false;
    text = trimmed(rest);
    return true;
}

/// Takes all up to the word `then` off the text, and returns it without that word.
std::optional<std::string_view> takeCondition(std::string_view& text) {
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view word = scan(rest).text;
        if (word != "then") continue;
        const auto length = static_cast<std::size_t>(word.data() - text.data());
        return std::exchange(text, trimmed(rest)).substr(0, length);
    }
    return std::nullopt;
}

/// The result is empty if the text has no arrow.
std::string_view findArrow(std::string_view text) {
    const std::size_t at = std::min(text.find(typedArrow), text.find(shownArrow));
    if (at == text.npos) return {};
    return text.substr(at, text[at] == '<' ? typedArrow.size() : shownArrow.size());
}

bool isProcedureCall(std::string_view text) {
    return findArrow(text).empty() && takeWord(text, "do");
}

/// Splits `(a, f(b, c))` at its outer commas.
std::optional<std::vector<std::string_view>> splitArguments(std::string_view text) {
    if (!text.starts_with('(') || !text.ends_with(')')) return std::nullopt;
    text = trimmed(text.substr(1, text.size() - 2));
    std::vector<std::string_view> arguments;
    int depth = 0;
    for (std::size_t from = 0, at = 0; !text.empty() && at <= text.size(); ++at) {
        const char c = at < text.size() ? text[at] : ',';
        depth += c == '(' ? 1 : c == ')' ? -1 : 0;
        if (c != ',' || depth != 0) continue;
        arguments.push_back(trimmed(text.substr(from, at - from)));
        from = at + 1;
    }
    return arguments;
}

Result<ExpressionNode> withSign(std::string_view name, std::vector<ExpressionNode> arguments) {
    using enum ExpressionNode::Kind;
    const auto isPlace = [](ExpressionNode::Kind kind) {
        return kind == place || kind == cell || kind == operand || kind == input;
    };
    if (arguments.size() != 1 || !isPlace(arguments[0].kind)) {
        return fail(
            fmt::format("{} takes one register, cell or operand; for any other value write {}",
                        name, name == "signed" ? "sign_extend(VALUE, BITS)" : "VALUE & MASK"));
    }
    arguments[0].sign =
        name == "signed" ? ExpressionNode::Sign::asSigned : ExpressionNode::Sign::asUnsigned;
    return std::move(arguments[0]);
}

/// Handouts have these words and signs, and a transfer is written otherwise.
constexpr std::pair<std::string_view, std::string_view> handoutAdvice[] = {
    {";", "put each transfer between quotes of its own, with a comma between them"},
    {"else", "there is no else: write a second `if`, or CONDITION ? VALUE : OTHER"},
    {"and", "write & for bits, or && for conditions"},
    {"∧", "write & for bits, or && for conditions"},
    {"or", "write | for bits, or || for conditions"},
    {"∨", "write | for bits, or || for conditions"},
    {"not", "write ~ for bits, or ! for a condition"},
    {"xor", "write ^"},
    {"⊕", "write ^"},
    {"mod", "write %"},
    {"–", "type a plain -"},
    {"−", "type a plain -"},
    {"×", "write *"},
    {"≠", "write !="},
    {"≤", "write <="},
    {"≥", "write >="},
    {"output", "to print, write `console <- VALUE`"},
    {"stdout", "to print, write `console <- VALUE`"},
    {"stdin", "to read, write `TARGET <- input`"},
};

/// `error` points into `text`.
ParseError withHandoutAdvice(ParseError error, std::string_view text) {
    for (const auto& [written, advice] : handoutAdvice) {
        if (!equalsIgnoringCase(error.at, written)) continue;
        error.message = fmt::format("a transfer has no {}; {}", inQuotes(error.at), advice);
    }
    const auto end = static_cast<std::size_t>(error.at.data() - text.data()) + error.at.size();
    if (equalsIgnoringCase(error.at, "r") && text.substr(end).starts_with('[')) {
        error.message = "write the register's name, or that of an operand of kind \"register\"";
    }
    return error;
}

}  // namespace

Parsed<Transfer> TransferParser::parseTransfer(std::string_view text) {
    return parseGuardedAction(trimmed(text)).map_error([&](ParseError error) {
        return withHandoutAdvice(std::move(error), text);
    });
}

Parsed<Transfers> TransferParser::parseProcedureCall(std::string_view text) {
    text = trimmed(text);
    std::string_view rest = text;
    takeWord(rest, "do");
    const std::string_view name = scan(rest).text;
    const auto procedure = std::ranges::find(isa_.procedures, name, &Procedure::name);
    if (procedure == isa_.procedures.end()) {
        return failAt(name, fmt::format("there is no [[procedure]] {} above this", inQuotes(name)));
    }
    const std::optional<std::vector<std::string_view>> arguments = splitArguments(trimmed(rest));
    if (!arguments || arguments->size() != procedure->parameters.size()) {
        return failAt(text,
                      fmt::format("write do {}({})", name, fmt::join(procedure->parameters, ", ")));
    }

    std::vector<std::string> lines;
    for (const std::string_view argument : *arguments) {
        lines.push_back(fmt::format("let {} <- {}", procedure->parameters[lines.size()], argument));
    }
    lines.insert(lines.end(), procedure->transfers.begin(), procedure->transfers.end());
    Transfers transfers;
    for (const std::string& line : lines) {
        if (const Parsed<void> added = append(line, transfers); !added) {
            return failAt(text, fmt::format("in `{}`: {}", line, added.error().message));
        }
        if (transfers.size() > maxTransfers) {
            return failAt(text, fmt::format("this makes more than {} transfers", maxTransfers));
        }
    }
    for (Transfer& transfer : transfers) transfer.call = text;
    return transfers;
}

Parsed<void> TransferParser::append(std::string_view text, Transfers& transfers) {
    if (!isProcedureCall(text)) {
        return parseTransfer(text).map([&](Transfer one) { transfers.push_back(std::move(one)); });
    }
    return parseProcedureCall(text).map(
        [&](Transfers many) { std::ranges::move(many, std::back_inserter(transfers)); });
}

Parsed<Transfer> TransferParser::parseGuardedAction(std::string_view text) {
    Transfer transfer{.text = std::string{text}};
    std::string_view action = text;
    if (takeWord(action, "if")) {
        const std::optional<std::string_view> written = takeCondition(action);
        if (!written) return failAt(text, "write `if CONDITION then TARGET <- VALUE`");
        Parsed<ExpressionNode> condition = parseExpression(*this, *written);
        if (!condition) return tl::unexpected{condition.error()};
        transfer.condition = std::move(*condition);
    }
    if (const Parsed<void> parsed = parseAction(action, transfer); !parsed) {
        return tl::unexpected{parsed.error()};
    }
    if (transfer.kind == Transfer::Kind::assign || transfer.kind == Transfer::Kind::print) {
        const std::string_view arrow = findArrow(action);
        transfer.text.replace(static_cast<std::size_t>(arrow.data() - text.data()), arrow.size(),
                              shownArrow);
    }
    return transfer;
}

Parsed<ExpressionNode> TransferParser::parseValue(std::string_view text) {
    allowsInput_ = false;
    return parseExpression(*this, text);
}

Parsed<void> TransferParser::parseAction(std::string_view text, Transfer& transfer) {
    if (text == "halt") {
        transfer.kind = Transfer::Kind::halt;
        return {};
    }
    if (std::string_view quoted = text; takeWord(quoted, "fault")) {
        const bool isQuoted = quoted.size() > 2 && quoted.front() == quoted.back() &&
                              (quoted.front() == '"' || quoted.front() == '\'');
        if (!isQuoted) return failAt(text, "say why in quotes, as in fault \"the stack is full\"");
        transfer.kind = Transfer::Kind::fault;
        transfer.message = quoted.substr(1, quoted.size() - 2);
        return {};
    }
    const std::string_view arrow = findArrow(text);
    if (std::string_view name = text; arrow.empty() && takeWord(name, "raise")) {
        return parseRaise(name, transfer);
    }
    if (isProcedureCall(text)) return failAt(text, "`do` takes no `if`; put that in the procedure");
    if (arrow.empty()) return failAt(text, "a transfer needs an arrow: write `TARGET <- VALUE`");
    const auto at = static_cast<std::size_t>(arrow.data() - text.data());
    if (at == 0) return failAt(arrow, "the target is missing before the arrow");

    // The value comes first, so that it cannot use the `let` that it defines.
    Parsed<ExpressionNode> value = parseExpression(*this, text.substr(at + arrow.size()));
    if (Parsed<void> target = parseTarget(trimmed(text.substr(0, at)), transfer); !target) {
        return target;
    }
    if (!value) return tl::unexpected{value.error()};
    transfer.value = std::move(*value);
    return {};
}

Parsed<void> TransferParser::parseRaise(std::string_view name, Transfer& transfer) const {
    std::vector<std::string_view> names;
    for (const Exception& exception : isa_.exceptions) names.emplace_back(exception.name);
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
        return failAt(name, fmt::format("there is no exception {}; {}", inQuotes(name),
                                        names.empty() ? "declare it in an [[exception]]"
                                                      : suggestOneOf(name, names)));
    }
    transfer.kind = Transfer::Kind::raise;
    transfer.exception = static_cast<std::size_t>(found - names.begin());
    if (isa_.exceptions[transfer.exception].isInterrupt()) {
        return failAt(name, "this is an interrupt, which the machine takes by itself");
    }
    return {};
}

Parsed<void> TransferParser::parseTarget(std::string_view text, Transfer& transfer) {
    if (std::string_view name = text; takeWord(name, "let")) return declare(name, transfer);
    if (text == "console" || text.starts_with("console.")) return parseConsole(text, transfer);

    Parsed<ExpressionNode> target = parseExpression(*this, text);
    if (!target) return tl::unexpected{target.error()};
    using enum ExpressionNode::Kind;
    if (target->kind == operand && fields_[target->index()].registers.empty()) {
        return failAt(text, fmt::format("{0} is a number, so it cannot be set; for the cell that "
                                        "it names, write M[{0}]",
                                        text));
    }
    if (target->kind != place && target->kind != cell && target->kind != operand) {
        return failAt(text,
                      "a target is a register, a register operand, M[ADDRESS], console or a new "
                      "`let NAME`");
    }
    transfer.target = std::move(*target);
    return {};
}

Parsed<void> TransferParser::parseConsole(std::string_view text, Transfer& transfer) const {
    if (isa_.ioModes.empty()) {
        return failAt(text, "this machine has no console; add io = [\"dec\"] at the top");
    }
    transfer.kind = Transfer::Kind::print;
    if (text == "console") return {};
    if (text != "console.char" && text != "console.signed") {
        return failAt(text, "write console, console.char or console.signed");
    }
    if (text == "console.signed" && isa_.cellRange.isSigned) return {};
    if (isa_.cellRange.count > OutputValue::mostCellValues) {
        return failAt(text, fmt::format("{} needs cells of at most {} values; write console, and "
                                        "let `io` choose how it prints",
                                        text, OutputValue::mostCellValues));
    }
    transfer.style =
        text == "console.char" ? OutputValue::Style::character : OutputValue::Style::negative;
    return {};
}

Parsed<void> TransferParser::declare(std::string_view name, Transfer& transfer) {
    if (!isIdentifier(name)) return failAt(name, "write `let NAME <- VALUE`");
    if (isReservedName(name) || resolve(name)) {
        return failAt(name, fmt::format("the name {} is taken; choose another", inQuotes(name)));
    }
    transfer.target = {.kind = ExpressionNode::Kind::variable, .number = std::ssize(variables_)};
    variables_.emplace_back(name);
    return {};
}

Result<ExpressionNode> TransferParser::resolve(std::string_view name) const {
    // Case tells an operand `X` from a register `x`, so the exact names are tried first.
    for (std::int64_t index = 0; const OperandField& field : fields_) {
        if (field.operand->name == name) {
            return ExpressionNode{.kind = ExpressionNode::Kind::operand, .number = index};
        }
        ++index;
    }
    if (const auto found = std::ranges::find(variables_, name); found != variables_.end()) {
        return ExpressionNode{.kind = ExpressionNode::Kind::variable,
                              .number = found - variables_.begin()};
    }
    if (name == "input") return resolveInput(ExpressionNode::Kind::input);
    if (const std::optional<Place> place = findRegister(isa_, name)) return placeNode(*place);
    if (name == "key") return resolveInput(ExpressionNode::Kind::key);
    return fail(describeUnknown(name));
}

Result<ExpressionNode> TransferParser::resolveInput(ExpressionNode::Kind kind) const {
    if (!allowsInput_) return fail("only a transfer can read input");
    if (isa_.ioModes.empty()) {
        return fail("this machine has no console; add io = [\"dec\"] at the top");
    }
    if (std::exchange(readsInput_, true)) {
        return fail("input may stand only once in a row; keep its value with `let NAME <- input`");
    }
    readsKey_ = kind == ExpressionNode::Kind::key;
    return ExpressionNode{.kind = kind};
}

std::string TransferParser::describeUnknown(std::string_view name) const {
    if (std::ranges::count(isa_.syntax->operands, name, &Operand::name) > 0) {
        return fmt::format("the operand {} is not in the syntax of this row", inQuotes(name));
    }
    if (isMemory(name) || equalsIgnoringCase(name, "mem") || equalsIgnoringCase(name, "memory")) {
        return "write a cell as M[ADDRESS]";
    }
    std::vector<std::string_view> names{variables_.begin(), variables_.end()};
    for (const OperandField& field : fields_) names.emplace_back(field.operand->name);
    for (const Register& reg : isa_.registers) names.emplace_back(reg.name);
    if (!isa_.ioModes.empty()) names.emplace_back("input");
    return fmt::format("there is no register or operand {}; {}", inQuotes(name),
                       suggestOneOf(name, names));
}

Result<ExpressionNode> TransferParser::call(std::string_view name,
                                            std::vector<ExpressionNode> arguments) const {
    if (name == "signed" || name == "unsigned") return withSign(name, std::move(arguments));
    if (isMemory(name)) return fail("write a cell as M[ADDRESS], in square brackets");
    const auto found = std::ranges::find(isa_.functions, name, &Function::name);
    if (found == isa_.functions.end()) {
        std::vector<std::string_view> names{"signed", "unsigned"};
        for (const Function& function : isa_.functions) names.emplace_back(function.name);
        return fail(fmt::format("there is no function {} above this; {}", inQuotes(name),
                                suggestOneOf(name, names)));
    }
    if (arguments.size() != found->parameters.size()) {
        return fail(fmt::format("write {}({})", name, fmt::join(found->parameters, ", ")));
    }
    return ExpressionNode{.kind = ExpressionNode::Kind::call,
                          .number = found - isa_.functions.begin(),
                          .operands = std::move(arguments)};
}

bool isReservedName(std::string_view name) {
    constexpr std::string_view reserved[] = {"if",    "then",    "let",    "fault",   "halt",
                                             "input", "console", "signed", "unsigned"};
    return std::ranges::count(reserved, name) > 0;
}

bool isIdentifier(std::string_view text) {
    const auto isPart = [](char c) { return digitValue(c) < 36 || c == '_'; };
    return !text.empty() && !isAsciiDigit(text.front()) && std::ranges::all_of(text, isPart);
}

TermCounter::TermCounter(const Isa& isa, std::size_t hookTerms)
    : hookTerms_{hookTerms},
      hasRegisterHooks_{std::ranges::any_of(
          isa.registers, [](const Register& reg) { return !reg.onWrite.empty(); })} {
    for (const Function& function : isa.functions) functionTerms_.push_back(count(function.value));
}

std::size_t TermCounter::count(const ExpressionNode& node) const {
    std::size_t terms = 1;
    if (node.kind == ExpressionNode::Kind::call) terms += functionTerms_[node.index()];
    if (node.kind == ExpressionNode::Kind::cell) terms += hookTerms_;
    for (const ExpressionNode& operand : node.operands) terms += count(operand);
    return std::min(terms, maxTerms + 1);
}

// A cell's hooks are counted with the cell.
bool TermCounter::setsHookOff(const ExpressionNode& target) const {
    return hasRegisterHooks_ && target.kind != ExpressionNode::Kind::cell;
}

std::size_t TermCounter::count(const Transfers& transfers) const {
    std::size_t terms = 0;
    for (const Transfer& transfer : transfers) {
        terms += (transfer.condition ? count(*transfer.condition) : 0) + count(transfer.value) +
                 count(transfer.target) + (setsHookOff(transfer.target) ? hookTerms_ : 0);
    }
    return std::min(terms, maxTerms + 1);
}

}  // namespace steplab
