#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/debug/place_names.hpp"
#include "core/expression/expression.hpp"
#include "core/text/ascii.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/dap/variable_tree.hpp"

namespace steplab::dap {
namespace {

/// Clips an overlong text to one byte over the limit, so that it is still refused later.
std::string readClipped(const Field& field) {
    return field.stringOr("").substr(0, Expression::maxLength + 1);
}

template <class ReadSite>
std::vector<RequestedBreakpoint> readBreakpoints(const Field& breakpoints, ReadSite readSite) {
    std::vector<RequestedBreakpoint> requested;
    for (const Field& breakpoint : breakpoints.elements()) {
        requested.push_back({readSite(breakpoint),
                             {.condition = readClipped(breakpoint["condition"]),
                              .hitCondition = readClipped(breakpoint["hitCondition"]),
                              .logMessage = readClipped(breakpoint["logMessage"])}});
    }
    return requested;
}

/// Resolves the group in a copy of the table, and puts that in force if it fits in memory. `source`
/// is empty while there is no program, and otherwise takes the place of the attachment's.
Answer setGroup(Session& session, const BreakpointGroup& group,
                std::vector<RequestedBreakpoint> requested, std::size_t textBytes,
                const std::optional<ProgramSource>& source) {
    const auto& table = session.attachment.breakpoints.table();
    // The group's path is compared with that of every other.
    std::size_t rows = rowsToResolve(requested.size() + table->rows() / 2, textBytes, group.source);
    if (source) rows = source->weighRows(rows) + source->rowsToFindLines(rows);

    auto resolve = [table, group, source, client = session.client,
                    requested = std::move(requested)]() mutable -> Result<BreakpointUpdate> {
        const ProgramSource* program = source ? &*source : nullptr;
        BreakpointTable changed = *table;
        Value described = Value::array();
        for (const BreakpointStatus& status : changed.set(group, std::move(requested), program)) {
            described.push_back(describeBreakpoint(status, program, client));
        }
        return BreakpointUpdate{std::move(changed), std::move(described)};
    };
    return session.compute(
        rows <= Worker::quickRows, std::move(resolve), [&session, source](BreakpointUpdate update) {
            return session.attachment.setBreakpoints(std::move(update), source)
                .map([](Value described) { return Value{{"breakpoints", std::move(described)}}; });
        });
}

std::optional<ProgramSource> sourceIfAttached(const Attachment& attachment) {
    return attachment.isAttached() ? std::optional{attachment.source} : std::nullopt;
}

/// A request asks for these breakpoints.
struct RequestedGroup {
    explicit RequestedGroup(std::vector<RequestedBreakpoint> requested)
        : breakpoints{std::move(requested)} {
        for (const RequestedBreakpoint& breakpoint : breakpoints) textBytes += textSize(breakpoint);
    }

    std::vector<RequestedBreakpoint> breakpoints;
    std::size_t textBytes{};
    EditHints hints;  ///< Only line breakpoints come with these.
};

/// Serves a request for the group of a kind that has no source.
Answer setGroupOfKind(Session& session, BreakpointGroup::Kind kind,
                      Site (*readSite)(const Field&)) {
    return session.readArguments(
        [readSite](const Field& arguments) -> Result<RequestedGroup> {
            return RequestedGroup{readBreakpoints(arguments["breakpoints"], readSite)};
        },
        [&session, kind](RequestedGroup requested) {
            return setGroup(session, {kind}, std::move(requested.breakpoints), requested.textBytes,
                            sourceIfAttached(session.attachment));
        });
}

RequestedGroup readLineBreakpoints(const ClientInfo& client, const Field& arguments) {
    const auto onLine = [&](const Field& line) { return LineSite{client.readLine(line)}; };
    RequestedGroup requested{
        readBreakpoints(arguments["breakpoints"],
                        [&](const Field& breakpoint) { return onLine(breakpoint["line"]); })};
    if (!arguments["breakpoints"]) {
        for (const Field& line : arguments["lines"].elements())
            requested.breakpoints.push_back({onLine(line), {}});
    }
    requested.hints = {.text = readEditorText(arguments["text"]),
                       .saysModified = arguments["sourceModified"].booleanOr(false)};
    return requested;
}

struct RequestedHazards {
    HazardSet hazards;
    Value described = Value::array();
};

Result<RequestedHazards> readHazards(const Field& arguments) {
    std::vector<Field> filters = arguments["filters"].elements();
    for (const Field& option : arguments["filterOptions"].elements())
        filters.push_back(option["filterId"]);

    RequestedHazards requested;
    for (const Field& filter : filters) {
        const auto hazard = std::ranges::find(allHazards, filter.string(), &HazardDescription::id);
        Value breakpoint{{"verified", hazard != allHazards.end()}};
        if (hazard != allHazards.end()) {
            requested.hazards.set(hazard->hazard, true);
        } else {
            breakpoint["message"] = fmt::format("there is no hazard {}", inQuotes(filter.string()));
        }
        requested.described.push_back(std::move(breakpoint));
    }
    return requested;
}

Site readDataSite(const Field& breakpoint) {
    const std::string access = breakpoint["accessType"].stringOr("write");
    if (access != "read" && access != "write" && access != "readWrite") {
        breakpoint["accessType"].reject("read, write or readWrite");
    }
    return DataSite{readClipped(breakpoint["dataId"]), access != "write", access != "read"};
}

/// Finds the place that a `dataBreakpointInfo` request asks about.
Result<Evaluation> findWatchable(const Machine& machine, const Field& arguments) {
    const std::string& name = arguments["name"].string();
    if (const std::int64_t parent = arguments["variablesReference"].integerOr(0); parent > 0) {
        return findVariable(machine.program(), parent, name).map([](const Variable& variable) {
            return Evaluation{.place = variable.place, .cells = variable.cells};
        });
    }
    const bool isAddress = arguments["asAddress"].booleanOr(false);
    return evaluate(machine.program(), machine.state(), isAddress ? "[" + name + "]" : name);
}

}  // namespace

Answer onSetBreakpoints(Session& session, const Field& arguments) {
    const BreakpointGroup group{BreakpointGroup::Kind::line,
                                SourceName::read(arguments["source"], session.host)};
    const auto& table = session.attachment.breakpoints.table();
    const auto read = [group, table, client = session.client](const Field& whole) {
        RequestedGroup requested = readLineBreakpoints(client, whole);
        requested.hints.movesLines = !table->holds(group, requested.breakpoints);
        return Result<RequestedGroup>{std::move(requested)};
    };
    const auto set = [&session, group](RequestedGroup requested) {
        std::optional<ProgramSource> source = sourceIfAttached(session.attachment);
        if (source) {
            requested.hints.isFromDisk = session.attachment.machine().file() != nullptr;
            source->noteEdit(group.source, std::move(requested.hints));
        }
        return setGroup(session, group, std::move(requested.breakpoints), requested.textBytes,
                        source);
    };
    return session.readArguments(
        read, set, rowsToResolve(table->rows() / 2, 0, group.source) <= Worker::quickRows);
}

Answer onSetFunctionBreakpoints(Session& session, const Field& /*arguments*/) {
    return setGroupOfKind(session, BreakpointGroup::Kind::function,
                          [](const Field& breakpoint) -> Site {
                              return FunctionSite{readClipped(breakpoint["name"])};
                          });
}

Answer onSetInstructionBreakpoints(Session& session, const Field& /*arguments*/) {
    return setGroupOfKind(
        session, BreakpointGroup::Kind::instruction, [](const Field& breakpoint) -> Site {
            return InstructionSite{readClipped(breakpoint["instructionReference"]),
                                   breakpoint["offset"].integerOr(0, INT32_MIN, INT32_MAX)};
        });
}

Answer onSetDataBreakpoints(Session& session, const Field& /*arguments*/) {
    return setGroupOfKind(session, BreakpointGroup::Kind::data, readDataSite);
}

Answer onSetExceptionBreakpoints(Session& session, const Field& /*arguments*/) {
    return session.readArguments(&readHazards, [&session](RequestedHazards requested) -> Answer {
        session.attachment.breakpoints.rules().hazards = requested.hazards;
        session.attachment.rulesChanged();
        return Value{{"breakpoints", std::move(requested.described)}};
    });
}

Answer onBreakpointLocations(Session& session, const Field& arguments) {
    const SourceName name = SourceName::read(arguments["source"], session.host);
    const int first = session.client.readLine(arguments["line"]);
    const int last = arguments["endLine"] ? session.client.readLine(arguments["endLine"]) : first;
    const ProgramSource& source = session.attachment.source;
    const FileSource* file =
        session.attachment.isAttached() ? source.findCurrent(name).value_or(nullptr) : nullptr;
    if (file == nullptr || last < first) return Value{{"breakpoints", Value::array()}};

    const auto asked = static_cast<std::size_t>(last - first) + 1;
    return session.answerFromView(
        std::min(asked, source.program().lines.size()),
        [first, last, index = file->index()](const View& view) {
            const Program& program = view.source.program();
            Value locations = Value::array();
            for (const LineSpan* code = program.codeFromLine(first, index);
                 code && code->line <= last; code = program.codeFromLine(code->line + 1, index)) {
                locations.push_back({{"line", view.client.toClientLine(code->line)}});
            }
            return Value{{"breakpoints", std::move(locations)}};
        });
}

Answer onDataBreakpointInfo(Session& session, const Field& arguments) {
    const Machine& machine = session.attachment.machine();
    const Result<Evaluation> found = findWatchable(machine, arguments);
    if (!found || !found->place) {
        return Value{{"dataId", nullptr},
                     {"description",
                      found ? "only a register or a cell can be watched" : found.error().message}};
    }
    const Place place = *found->place;
    std::uint32_t cells = found->cells;
    if (arguments["bytes"] && place.isCell()) {
        const auto bytes = static_cast<std::uint32_t>(arguments["bytes"].integer(1, INT32_MAX));
        cells = std::min((bytes - 1) / machine.isa().cellBytes() + 1,
                         machine.isa().cellCount - place.index);
    }
    const std::string name = placeName(machine.program(), place);
    return Value{{"dataId", dataIdOf(machine.program(), place, cells)},
                 {"description", cells == 1 ? name : fmt::format("{} ({} cells)", name, cells)},
                 {"accessTypes", place.isCell() ? Value::array({"read", "write", "readWrite"})
                                                : Value::array({"write"})},
                 {"canPersist", true}};
}

}  // namespace steplab::dap
