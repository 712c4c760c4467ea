#include "protocols/console/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/expression/parser.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::console {
namespace {

NamedPlace withoutNote(Place place) {
    return {place};
}

/// gdb's word for the start of history is `begin`.
bool meansStart(std::string_view word) {
    return equalsIgnoringCase(word, "start") || equalsIgnoringCase(word, "begin");
}

/// Whether the text is `LABEL`, `LABEL+N` or `LABEL-N` for a label of data.
bool startsFromDataLabel(const Program& program, std::string_view text) {
    const std::size_t sign = text.find_last_of("+-");
    const bool hasOffset = sign != text.npos && parseNumber(trimmed(text.substr(sign + 1)));
    const Symbol* label = program.findSymbol(hasOffset ? trimmed(text.substr(0, sign)) : text);
    return label != nullptr && label->kind == Symbol::Kind::data;
}

Result<Place> placeOfValue(const Machine& machine, const Expression& expression,
                           std::string_view text) {
    const Result<Evaluation> value = expression.evaluate(machine.state());
    if (!value) return fail(value.error());
    if (value->place) return *value->place;
    // An expression takes a label of code for a number.
    const Result<Place> labelled = parsePlace(machine.program(), text);
    if (labelled || parseNumber(text) || machine.program().findSymbol(text)) return labelled;
    return fail(fmt::format("{} is no register or cell", inQuotes(text)));
}

std::string explainBrackets(const Context& context, std::string_view text, Place place) {
    const Program& program = context.machine().program();
    const std::string_view inner = trimmed(text.substr(1, text.size() - 2));
    const std::string pointer =
        fmt::format(fmt::runtime(std::ranges::all_of(inner, isNameByte) ? "*{}" : "*({})"), inner);
    return fmt::format(
        "Here {} means the cell at {}, but {} it means another. Write `{}` to mean this one "
        "everywhere.\n",
        text, formatAddress(*program.isa, place.address()),
        context.isMonitor ? "in an editor's debug console" : "after gdb's `monitor`",
        context.isMonitor ? placeName(program, place) : pointer);
}

/// An editor fills its box with our `3 (0x0003)`, and people change either of the numbers.
std::optional<std::int64_t> parseEditedValue(std::string_view text, std::int64_t shown) {
    const std::size_t open = text.find(" (0x");
    const std::size_t close = text.find(')');
    if (open == text.npos || close == text.npos || close < open) return std::nullopt;
    const auto decimal = parseNumber(trimmed(text.substr(0, open)));
    const auto hex = parseNumber(text.substr(open + 2, close - open - 2));
    if (!decimal || !hex) return std::nullopt;
    return *decimal == shown ? *hex : *decimal;
}

}  // namespace

std::string_view takeWord(std::string_view& text) {
    text = trimmed(text);
    const std::string_view word{text.begin(), std::ranges::find_if(text, isAsciiSpace)};
    text = trimmed(text.substr(word.size()));
    return word;
}

Result<NamedPlace> readPlace(const Context& context, std::string_view text) {
    const Machine& machine = context.machine();
    text = trimmed(text);
    if (text.empty()) return fail("give a register, a label or a cell, such as `[0x10]`");

    // In `--set` and in exercises a label in brackets is its address, and in an expression it is
    // its value. Scripts rely on the first after `monitor`, and on the second in an editor.
    const Result<Place> byAddress = parsePlace(machine.program(), text);
    const Result<Expression> expression = Expression::compile(machine.program(), text);
    if (!expression) return byAddress ? byAddress.map(withoutNote) : fail(expression.error());
    const Result<Place> byValue = placeOfValue(machine, *expression, text);

    const bool isAmbiguous =
        text.starts_with('[') && text.ends_with(']') &&
        (startsFromDataLabel(machine.program(), trimmed(text.substr(1, text.size() - 2))) ||
         (byAddress && byValue != *byAddress));
    if (!isAmbiguous) return byValue.map(withoutNote);
    return (context.isMonitor ? byAddress : byValue).map([&](Place place) {
        return NamedPlace{place, explainBrackets(context, text, place)};
    });
}

Result<NamedPlace> readCell(const Context& context, std::string_view text) {
    const Machine& machine = context.machine();
    if (parseNumber(text)) return readPlace(context, fmt::format("[{}]", text));
    // `scores` is a cell here, so `scores+1` is the next one, and not a sum of its value.
    if (startsFromDataLabel(machine.program(), text) && !machine.program().findSymbol(text)) {
        return parsePlace(machine.program(), fmt::format("[{}]", text)).map(withoutNote);
    }
    const Result<Evaluation> value = evaluate(machine.program(), machine.state(), text);
    if (value && !value->place) return readPlace(context, fmt::format("[{}]", value->number));

    Result<NamedPlace> named = readPlace(context, text);
    if (named && !named->place.isCell()) {
        named->place =
            Place::cell(Address{machine.state().read(named->place) % machine.isa().cellCount});
    }
    return named;
}

std::size_t findEqualsSign(std::string_view text) {
    if (text.size() > Expression::maxLength) return std::string_view::npos;
    for (std::string_view rest = text; !rest.empty();) {
        if (const Lexeme lexeme = scan(rest); lexeme.text == "=") {
            return static_cast<std::size_t>(lexeme.text.data() - text.data());
        }
    }
    return std::string_view::npos;
}

Result<Assignment> readAssignment(const Machine& machine, Place place, std::string_view value) {
    const Range range = rangeOf(machine.isa(), place);
    Result<std::int64_t> number = parseNumber(trimmed(value));
    if (const auto edited = parseEditedValue(value, toNumber(range, machine.state().read(place)))) {
        number = *edited;
    } else if (!number) {
        const Result<Evaluation> evaluated = evaluate(machine.program(), machine.state(), value);
        if (!evaluated) return fail(evaluated.error());
        number = evaluated->number;
    }
    const Result<Word> word = fit(range, *number);
    if (word) return Assignment{place, *word};
    return fail(fmt::format("{}: {}", placeName(machine.program(), place), word.error().message));
}

Result<Step> readStep(const Context& context, std::string_view text) {
    const Machine& machine = context.machine();
    text = trimmed(text);
    if (meansStart(text)) return machine.timeline().start();
    if (equalsIgnoringCase(text, "end")) return machine.timeline().end();
    const Result<std::int64_t> number = parseNumber(text);
    if (number && *number >= 0) return Step{static_cast<std::uint64_t>(*number)};
    if (number || text.empty()) return fail("give a step's number, a bookmark, `start` or `end`");

    const auto bookmark = std::ranges::find(machine.bookmarks(), text, &Bookmark::name);
    if (bookmark != machine.bookmarks().end()) return bookmark->step;
    return fail(fmt::format("there is no bookmark {}: `{}bookmark` lists them", inQuotes(text),
                            context.prefix()));
}

Result<> checkBookmarkName(std::string_view name) {
    if (std::ranges::any_of(name, isAsciiSpace)) return fail("a bookmark's name is one word");
    if (parseNumber(name) || meansStart(name) || equalsIgnoringCase(name, "end")) {
        return fail(fmt::format("`goto` takes {} for a step: choose another word", inQuotes(name)));
    }
    return {};
}

Result<HazardSet> switchHazards(const Context& context, HazardSet hazards, std::string_view text) {
    std::vector<std::string_view> names;
    while (!trimmed(text).empty()) names.push_back(takeWord(text));
    if (names.empty()) return hazards;
    const std::string setting = lowerCased(names.back());
    names.pop_back();
    if (names.empty() || (setting != "on" && setting != "off")) {
        return fail("give a hazard's name or `all`, and then `on` or `off`");
    }
    for (const std::string_view name : names) {
        bool isKnown = false;
        for (const HazardDescription& hazard : allHazards) {
            if (!equalsIgnoringCase(name, "all") && !equalsIgnoringCase(name, hazard.id)) continue;
            if (!canHappen(hazard.hazard, context.machine().isa())) continue;
            hazards.set(hazard.hazard, setting == "on");
            isKnown = true;
        }
        if (!isKnown) {
            return fail(
                fmt::format("no hazard is {}: see `{}hazards`", inQuotes(name), context.prefix()));
        }
    }
    return hazards;
}

}  // namespace steplab::console
