#include "protocols/dap/descriptions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/debug/place_names.hpp"
#include "core/isa/values.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/variable_tree.hpp"

namespace steplab::dap {
namespace {

std::string describeAccess(const Program& program, const Access& access) {
    const Range range = rangeOf(*program.isa, access.place);
    const std::string name = placeName(program, access.place);
    if (!access.isWrite) return fmt::format("{} is read: {}", name, toNumber(range, access.before));
    return fmt::format("{} is written: {} → {}", name, toNumber(range, access.before),
                       toNumber(range, access.after));
}

std::string typeText(const Isa& isa, Place place, std::uint32_t cells) {
    if (!place.isCell()) return std::string{isa.registers[place.index].meaning};
    const std::string address = formatAddress(isa, place.address());
    return cells > 1 ? fmt::format("{} cells from {}", cells, address) : "cell " + address;
}

}  // namespace

StopText describeStop(const Stop& stop, const Program& program) {
    switch (stop.reason) {
        case Stop::Reason::entry: return {"entry", {}, stop.message};
        case Stop::Reason::step: return {"step", {}, stop.message};
        case Stop::Reason::pause: return {"pause", {}, stop.message};
        case Stop::Reason::breakpoint: return {"breakpoint", {}, stop.message};
        case Stop::Reason::hazard: return {"exception", describe(stop.hazard).title, stop.message};
        case Stop::Reason::halt: return {"halt", "Halted", stop.message};
        case Stop::Reason::historyStart: return {"entry", "At the start of history", stop.message};
        case Stop::Reason::watchpoint: break;
    }
    const bool hasOwnText = !stop.message.empty() || !stop.access;
    return {
        "data breakpoint", {}, hasOwnText ? stop.message : describeAccess(program, *stop.access)};
}

void addLocation(Value& object, const ProgramSource& source, const ClientInfo& client,
                 Address address, const std::optional<LineMap>& edit) {
    if (const LineSpan* span = source.program().lineAt(address)) {
        object["source"] = source.files()[span->file].description();
        const int line = edit && span->file == 0
                             ? std::min(edit->follow(span->line), edit->lastLine())
                             : span->line;
        object["line"] = client.toClientLine(line);
    }
}

Value describeBreakpoint(const BreakpointStatus& status, const ProgramSource* source,
                         const ClientInfo& client) {
    Value breakpoint{{"verified", status.problem.empty()}};
    if (status.id != 0) breakpoint["id"] = status.id;
    if (status.line != 0) breakpoint["line"] = client.toClientLine(status.line);
    if (!status.problem.empty()) {
        breakpoint["message"] = status.problem;
        breakpoint["reason"] = source != nullptr ? "failed" : "pending";
    }
    if (status.address) {
        const Isa& isa = *source->program().isa;
        breakpoint["instructionReference"] = formatAddress(isa, *status.address);
        if (!status.isOnLine) addLocation(breakpoint, *source, client, *status.address);
    }
    return breakpoint;
}

Value describeMachine(const MachineSummary& summary) {
    return {{"id", summary.id},   {"name", summary.name},   {"owner", summary.owner},
            {"isa", summary.isa}, {"state", summary.state}, {"steps", summary.steps.value}};
}

std::string withoutLastNewline(std::string lines) {
    if (lines.ends_with('\n')) lines.pop_back();
    return lines;
}

Value consoleResult(std::string lines) {
    return {{"result", withoutLastNewline(std::move(lines))}, {"variablesReference", 0}};
}

ValueFormat ValueFormat::read(const ClientInfo& client, const Field& arguments) {
    return {arguments["format"]["hex"].booleanOr(false), client.supportsTypes};
}

Value describeValue(const Machine& machine, const Evaluation& value, ValueFormat format,
                    const char* key) {
    const Isa& isa = machine.isa();
    Value body{{"variablesReference", 0}};
    body[key] = console::valueText(machine, value, format.isHex);
    if (!value.place) {
        if (value.number >= 0 && value.number < isa.cellCount) {
            body["memoryReference"] = formatAddress(isa, Address{static_cast<Word>(value.number)});
        }
        return body;
    }

    const Place place = *value.place;
    if (const std::int64_t children = arrayReference(machine.program(), place, value.cells)) {
        body["variablesReference"] = children;
        body["indexedVariables"] = value.cells;
    }
    if (const std::int64_t flags = flagsReference(machine.program(), place))
        body["variablesReference"] = flags;
    if (place.isCell()) body["memoryReference"] = formatAddress(isa, place.address());
    if (place == pcPlace) body["memoryReference"] = formatAddress(isa, machine.state().pc());
    if (format.hasType) body["type"] = typeText(isa, place, value.cells);
    return body;
}

}  // namespace steplab::dap
