#include <fmt/format.h>

#include <algorithm>
#include <set>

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

Answer setGroup(Attachment& attachment, const ClientInfo& client, const BreakpointGroup& group,
                std::vector<RequestedBreakpoint> requested) {
    const ProgramSource* source = attachment.isAttached() ? &attachment.source : nullptr;
    Value breakpoints = Value::array();
    for (const BreakpointStatus& status :
         attachment.breakpoints.set(group, std::move(requested), source)) {
        breakpoints.push_back(describeBreakpoint(status, source, client));
    }
    attachment.rulesChanged();
    return Value{{"breakpoints", std::move(breakpoints)}};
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
    const SourceName source = SourceName::read(arguments["source"]);
    const auto onLine = [&](const Field& line) { return LineSite{session.client.readLine(line)}; };
    std::vector<RequestedBreakpoint> requested =
        readBreakpoints(arguments["breakpoints"],
                        [&](const Field& breakpoint) { return onLine(breakpoint["line"]); });
    if (!arguments["breakpoints"]) {
        for (const Field& line : arguments["lines"].elements())
            requested.push_back({onLine(line), {}});
    }
    const BreakpointGroup group{BreakpointGroup::Kind::line, source};
    if (session.attachment.isAttached()) {
        session.attachment.source.noteEdit(
            source, {.text = readEditorText(arguments["text"]),
                     .saysModified = arguments["sourceModified"].booleanOr(false),
                     .movesLines = !session.attachment.breakpoints.holds(group, requested),
                     .isFromDisk = session.attachment.machine().file() != nullptr});
    }
    return setGroup(session.attachment, session.client, group, std::move(requested));
}

Answer onSetFunctionBreakpoints(Session& session, const Field& arguments) {
    return setGroup(session.attachment, session.client, {BreakpointGroup::Kind::function},
                    readBreakpoints(arguments["breakpoints"], [](const Field& breakpoint) {
                        return FunctionSite{readClipped(breakpoint["name"])};
                    }));
}

Answer onSetInstructionBreakpoints(Session& session, const Field& arguments) {
    return setGroup(session.attachment, session.client, {BreakpointGroup::Kind::instruction},
                    readBreakpoints(arguments["breakpoints"], [](const Field& breakpoint) {
                        return InstructionSite{
                            readClipped(breakpoint["instructionReference"]),
                            breakpoint["offset"].integerOr(0, INT32_MIN, INT32_MAX)};
                    }));
}

Answer onSetDataBreakpoints(Session& session, const Field& arguments) {
    return setGroup(session.attachment, session.client, {BreakpointGroup::Kind::data},
                    readBreakpoints(arguments["breakpoints"], readDataSite));
}

Answer onSetExceptionBreakpoints(Session& session, const Field& arguments) {
    std::vector<Field> filters = arguments["filters"].elements();
    for (const Field& option : arguments["filterOptions"].elements())
        filters.push_back(option["filterId"]);

    HazardSet hazards;
    Value breakpoints = Value::array();
    for (const Field& filter : filters) {
        const auto hazard = std::ranges::find(allHazards, filter.string(), &HazardDescription::id);
        Value breakpoint{{"verified", hazard != allHazards.end()}};
        if (hazard != allHazards.end()) {
            hazards.set(hazard->hazard, true);
        } else {
            breakpoint["message"] = fmt::format("there is no hazard {}", inQuotes(filter.string()));
        }
        breakpoints.push_back(std::move(breakpoint));
    }
    session.attachment.breakpoints.rules().hazards = hazards;
    session.attachment.rulesChanged();
    return Value{{"breakpoints", std::move(breakpoints)}};
}

Answer onBreakpointLocations(Session& session, const Field& arguments) {
    const SourceName name = SourceName::read(arguments["source"]);
    const int first = session.client.readLine(arguments["line"]);
    const int last = arguments["endLine"] ? session.client.readLine(arguments["endLine"]) : first;

    std::set<int> lines;
    if (session.attachment.isAttached() && session.attachment.source.check(name)) {
        for (const LineSpan& span : session.attachment.source.program().lines) {
            if (span.isCode && span.line >= first && span.line <= last) lines.insert(span.line);
        }
    }
    Value locations = Value::array();
    for (const int line : lines) locations.push_back({{"line", session.client.toClientLine(line)}});
    return Value{{"breakpoints", std::move(locations)}};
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
