#include "protocols/console/questions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "core/query/why.hpp"
#include "core/text/ascii.hpp"
#include "protocols/console/answers.hpp"
#include "protocols/console/arguments.hpp"
#include "protocols/console/trace_format.hpp"

namespace steplab::console {
namespace {

// A list fits on a screen, and a table holds a piece of homework.
constexpr std::size_t listedMoments = 20;
constexpr std::size_t listedTableRows = 200;

/// `tell` is given the program and the search's answer.
template <class Search, class Tell>
Action ask(const Context& context, typename Search::Question question, Tell tell) {
    const auto query = makeQuery<Search>(std::move(question));
    return action::Ask{query, [query, tell, program = context.machine().sharedProgram(),
                               note = noteForgottenHistory(context.machine())] {
                           return tell(*program, query->answer()) + note;
                       }};
}

Result<Subject> readPrinted(const Machine& machine, std::string_view number) {
    const std::uint64_t printed = machine.state().processor.outputs;
    const std::uint64_t last = number.empty() ? countOwnOutput(machine) : printed;
    if (last == 0) return fail("the program has printed nothing so far");
    if (number.empty()) return Printed{last - 1};
    const Result<std::int64_t> nth = parseNumber(number);
    if (nth && *nth > 0 && static_cast<std::uint64_t>(*nth) <= printed) {
        return Printed{static_cast<std::uint64_t>(*nth) - 1};
    }
    return fail(fmt::format("the program has printed only values 1 to {} so far, and not {}",
                            printed, inQuotes(number)));
}

/// Gives nothing if the text has to be a place.
std::optional<Result<Subject>> readSubjectWord(const Machine& machine, std::string_view text) {
    const Symbol* label = machine.program().findSymbol(trimmed(text));
    if (label != nullptr && label->kind == Symbol::Kind::data) return std::nullopt;
    const std::string word = lowerCased(takeWord(text));
    if (word == "output") return readPrinted(machine, trimmed(text));
    if (word == "here" && trimmed(text).empty()) return Here{};
    if (word.empty()) return fail("give a register, a label, a cell, `output` or `here`");
    return std::nullopt;
}

}  // namespace

Result<Subject> readSubject(const Machine& machine, std::string_view text) {
    if (auto word = readSubjectWord(machine, text)) return *word;
    return parseElement(machine.program(), text).map([](Place place) -> Subject { return place; });
}

Result<Action> askWhoWrote(const Context& context, std::string_view text) {
    return readPlace(context, text).map([&](const NamedPlace& named) {
        const auto tell = [named, prefix = context.prefix()](const Program& program,
                                                             const std::optional<Write>& write) {
            const std::string way =
                write ? fmt::format("`{}goto {}` goes there.\n", prefix, write->destination().value)
                      : "";
            return describeWrite(program, named.place, write) + '\n' + way + named.note;
        };
        return ask<WriteSearch>(context, named.place, tell);
    });
}

Result<Action> askWhy(const Context& context, std::string_view text) {
    text = trimmed(text);
    const bool wantsAll = text.ends_with("--all");
    if (wantsAll) text = trimmed(text.substr(0, text.rfind("--all")));

    std::string note;
    std::optional<Result<Subject>> subject = readSubjectWord(context.machine(), text);
    if (!subject) {
        subject = readPlace(context, text).map([&](NamedPlace named) -> Subject {
            note = std::move(named.note);
            return named.place;
        });
    }
    if (!*subject) return fail(subject->error());
    const std::string askForAll = fmt::format("{}why {} --all", context.prefix(), text);
    return ask<WhySearch>(context, {.subject = **subject, .wantsAll = wantsAll},
                          [note, askForAll](const Program& program, const Chain& chain) {
                              return tellWhy(program, chain, askForAll) + note;
                          });
}

Result<Action> askWrites(const Context& context, std::string_view text) {
    return readPlace(context, text).map([&](const NamedPlace& named) {
        return ask<WritesSearch>(context, {named.place, listedMoments},
                                 [named](const Program& program, const WriteHistory& history) {
                                     return tellWrites(program, history) + named.note;
                                 });
    });
}

Result<Action> askVisits(const Context& context, std::string_view text) {
    if (trimmed(text).empty()) {
        return ask<ProfileSearch>(context, {}, [](const Program& program, const Profile& profile) {
            return tellProfile(program, profile, listedTableRows);
        });
    }
    return parseLine(context.machine().program(), text).map([&](Address address) {
        return ask<VisitsSearch>(context, {address, listedMoments}, tellVisits);
    });
}

Result<Action> askTrace(const Context& context, std::string_view text) {
    std::map<std::string_view, std::string> options{
        {"--columns", ""}, {"--rows", ""}, {"--radix", ""}, {"--format", ""}};
    for (std::string_view word = takeWord(text); !word.empty(); word = takeWord(text)) {
        const auto option = options.find(word.starts_with("--") ? word : "--columns");
        if (option == options.end()) {
            return fail(inQuotes(word) + " is no option: `trace` has --rows, --radix and --format");
        }
        if (word == option->first) word = takeWord(text);
        if (word.empty()) return fail(fmt::format("{} needs a value after it", option->first));
        // Spaces also separate columns, but not within brackets.
        std::string& value = option->second;
        const bool goesOn =
            value.empty() || std::ranges::count(value, '[') > std::ranges::count(value, ']');
        value += (goesOn ? "" : ",") + std::string{word};
    }
    const auto format = TraceFormat::parse(options["--radix"], options["--format"]);
    if (!format) return fail(format.error());
    auto question = parseTraceQuestion(context.machine().program(),
                                       splitList(options["--columns"], ','), options["--rows"]);
    if (!question) return fail(question.error());
    question->limit = listedTableRows;
    return ask<TraceSearch>(
        context, std::move(*question), [format](const Program& program, const TraceTable& table) {
            const bool isWhole = !table.hasEarlier && !table.rows.hasLater();
            return formatTrace(program, table.columns, table.rows.items(), *format) +
                   (isWhole
                        ? ""
                        : "These rows are the nearest to this step. `steplab trace` gives all.\n");
        });
}

}  // namespace steplab::console
