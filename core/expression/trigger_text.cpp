#include "core/expression/trigger_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <variant>
#include <vector>

#include "core/expression/expression.hpp"
#include "core/expression/parser.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

Result<> addCondition(Trigger& trigger, const Program& program, std::string_view text) {
    if (text.empty()) return {};
    Result<Expression> expression = Expression::compile(program, text);
    if (!expression) return fail("in the condition: " + expression.error().message);
    trigger.condition = [expression = std::move(*expression)](const State& state) {
        return expression.evaluate(state).map([](const Evaluation& e) { return e.number != 0; });
    };
    return {};
}

Result<> addHitCondition(Trigger& trigger, std::string_view text) {
    if (text.empty()) return {};
    const std::string_view symbol = text.substr(0, text.find_first_not_of("=!<>%"));
    const Result<std::int64_t> count = parseNumber(trimmed(text.substr(symbol.size())));
    const BinaryOperator* test =
        findBinaryOperator(symbol.empty() || symbol == "=" ? "==" : symbol);
    const bool isRemainder = symbol == "%";
    if (test == nullptr || symbol == "<<" || symbol == ">>" || !count || *count < 0 ||
        (isRemainder && *count == 0)) {
        return fail(
            fmt::format("{} is no hit count: write 5 for the fifth hit, >= 5 for that and "
                        "all later ones, or % 5 for every fifth",
                        inQuotes(text)));
    }
    trigger.hitCondition = [test, isRemainder, count = *count](std::uint64_t hits) {
        return (test->apply(static_cast<std::int64_t>(hits), count) == 0) == isRemainder;
    };
    return {};
}

using MessagePart = std::variant<std::string, Expression>;

Result<std::vector<MessagePart>> parseLogMessage(const Program& program, std::string_view text) {
    std::vector<MessagePart> parts;
    while (!text.empty()) {
        std::size_t length = 2;
        if (text.starts_with("{{") || text.starts_with("}}")) {
            parts.emplace_back(std::string{text.front()});
        } else if (text.starts_with('{')) {
            const std::size_t close = text.find('}');
            if (close == std::string_view::npos) return fail("a `{` is not closed");
            Result<Expression> expression = Expression::compile(program, text.substr(1, close - 1));
            if (!expression) return fail(expression.error());
            parts.emplace_back(std::move(*expression));
            length = close + 1;
        } else {
            length = std::min(text.find_first_of("{}", 1), text.size());
            parts.emplace_back(std::string{text.substr(0, length)});
        }
        text.remove_prefix(length);
    }
    return parts;
}

std::string fillIn(const MessagePart& part, const State& state) {
    if (const auto* text = std::get_if<std::string>(&part)) return *text;
    const Result<Evaluation> value = std::get<Expression>(part).evaluate(state);
    return value ? std::to_string(value->number) : fmt::format("<{}>", value.error().message);
}

Result<> addLogMessage(Trigger& trigger, const Program& program, std::string_view text) {
    if (text.empty()) return {};
    if (text.size() > Expression::maxLength) {
        return fail(
            fmt::format("a log message may have at most {} characters", Expression::maxLength));
    }
    auto parts = parseLogMessage(program, text);
    if (!parts) return fail("in the log message: " + parts.error().message);
    trigger.logMessage = [parts = std::move(*parts)](const State& state) {
        std::string message;
        for (const MessagePart& part : parts) message += fillIn(part, state);
        return message;
    };
    return {};
}

}  // namespace

Result<Trigger> compileTrigger(const Program& program, const TriggerText& text) {
    Trigger trigger{.terms = text.condition.size() + text.logMessage.size()};
    return addCondition(trigger, program, trimmed(text.condition))
        .and_then([&] { return addHitCondition(trigger, trimmed(text.hitCondition)); })
        .and_then([&] { return addLogMessage(trigger, program, text.logMessage); })
        .map([&] { return std::move(trigger); });
}

}  // namespace steplab
