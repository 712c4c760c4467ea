// These requests return what the Machine view draws. Their types are in
// clients/web/src/protocol/steplab-dap.ts.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/debug/footprint.hpp"
#include "core/explain/explanation.hpp"
#include "core/isa/values.hpp"
#include "protocols/archive/archive.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/json/answers.hpp"
#include "protocols/json/isa_summary.hpp"
#include "protocols/json/text_codecs.hpp"

namespace steplab::dap {
namespace {

/// These limits allow for several screenfuls of cells and a display.
constexpr std::size_t maxWindows = 16;
constexpr std::int64_t maxWindowCells = 4096;

constexpr std::size_t textBytesPerRow = 256;

std::size_t digitCount(const Isa& isa, Range range) {
    return formatDigits(isa, range, 0).size();
}

Value describeRange(const Isa& isa, Range range) {
    return {{"count", range.count}, {"signed", range.isSigned}, {"digits", digitCount(isa, range)}};
}

/// Gives the values of the registers that the description lists.
std::vector<Word> shownValues(const Isa& isa, std::span<const Word> registers) {
    std::vector<Word> values;
    for (const Place place : console::shownRegisters(isa)) values.push_back(registers[place.index]);
    return values;
}

Value describeRegister(const Isa& isa, const Register& shown) {
    Value body{{"name", shown.name},
               {"meaning", shown.meaning},
               {"range", describeRange(isa, shown.range)}};
    for (const auto& [name, bit] : shown.flags)
        body["flags"].push_back({{"name", name}, {"bit", bit}});
    return body;
}

Value describePoint(Datapath::Point point) {
    return {{"x", point.x}, {"y", point.y}};
}

Value describeDatapath(const Isa& isa, const Datapath& datapath) {
    const std::vector<Place> registers = console::shownRegisters(isa);
    Value units = Value::array();
    for (const Datapath::Unit& unit : datapath.units) {
        units.push_back({{"name", unit.name},
                         {"label", unit.label},
                         {"corner", describePoint(unit.corner)},
                         {"size", describePoint(unit.size)}});
        if (const auto shown = findRegister(isa, unit.name); shown && !isInternal(isa, *shown))
            units.back()["register"] = std::ranges::find(registers, *shown) - registers.begin();
    }
    Value wires = Value::array();
    for (const Datapath::Wire& wire : datapath.wires) {
        Value path = Value::array();
        for (const Datapath::Point point : wire.path) path.push_back(describePoint(point));
        wires.push_back({{"from", wire.from}, {"to", wire.to}, {"path", std::move(path)}});
    }
    return {{"size", describePoint(datapath.size)},
            {"units", std::move(units)},
            {"wires", std::move(wires)}};
}

Value describeIsa(const Isa& isa) {
    Value body{{"id", isa.id},
               {"title", isa.title},
               {"radix", isa.radix},
               {"cellCount", isa.cellCount},
               {"cell", describeRange(isa, isa.cellRange)},
               {"addressDigits", digitCount(isa, {isa.cellCount})},
               {"hasOutput", !isa.ioModes.empty()}};
    body.update(json::describeFeatures(isa));
    for (const Place place : console::shownRegisters(isa)) {
        body["registers"].push_back(describeRegister(isa, isa.registers[place.index]));
    }
    if (!isa.isBuiltIn) body["source"] = isa.description;
    if (isa.datapath) body["datapath"] = describeDatapath(isa, *isa.datapath);
    if (isa.display) {
        body["display"] = {{"start", isa.display->start.value},
                           {"width", isa.display->width},
                           {"height", isa.display->height},
                           {"bitsPerColour", isa.display->bitsPerColour}};
    }
    return body;
}

Value describeFile(const SourceFile& file) {
    return {{"path", file.path},
            {"text", file.text()},
            {"imageText", file.listing ? file.source : ""},
            {"isListing", file.listing.has_value()}};
}

Value describeProgram(const ProgramSource& source) {
    const Program& program = source.program();
    Value labels = Value::array();
    for (const Symbol& symbol : program.symbols) {
        if (symbol.kind == Symbol::Kind::constant) continue;
        labels.push_back({{"name", symbol.name},
                          {"kind", symbol.kind == Symbol::Kind::code ? "code" : "data"},
                          {"address", symbol.value},
                          {"cells", symbol.cells}});
        json::addLine(labels.back(), symbol.line, symbol.file);
    }
    Value lines = Value::array();
    for (const LineSpan& span : program.lines) {
        lines.push_back(
            {{"address", span.address.value}, {"cells", span.cells}, {"isCode", span.isCode}});
        json::addLine(lines.back(), span.line, span.file);
    }
    Value body{{"origin", program.origin.value},
               {"entry", program.entry.value},
               {"cells", program.cells.size()},
               {"labels", std::move(labels)},
               {"lines", std::move(lines)}};
    body.update(describeFile(program));
    for (const FileSource& other : source.files().subspan(1)) {
        Value file = describeFile(other.file());
        file["isSystem"] = other.file().isSystem;
        file["source"] = other.description();
        body["others"].push_back(std::move(file));
    }
    return body;
}

Value describePosition(const Program& program, Address address) {
    Value position{{"address", address.value}};
    if (const LineSpan* span = program.lineAt(address))
        json::addLine(position, span->line, span->file);
    return position;
}

Value describeChange(const Isa& isa, const Change& change) {
    return {{"place", json::describePlace(isa, change.place)},
            {"before", change.before},
            {"after", change.after}};
}

Value describeExplanation(const Program& program, const Explanation& explanation) {
    Value body = describePosition(program, explanation.address);
    body.update({{"text", explanation.text},
                 {"meaning", explanation.meaning},
                 {"outcome", explanation.summary},
                 {"registersBefore", shownValues(*program.isa, explanation.registersBefore)},
                 {"transfers", Value::array()}});
    for (const ExplainedTransfer& transfer : explanation.transfers) {
        Value described{{"phase", transfer.isFetch ? "fetch" : "execute"},
                        {"text", transfer.text},
                        {"from", transfer.route.from},
                        {"to", transfer.route.to},
                        {"wires", transfer.route.wires}};
        if (transfer.change && !isInternal(*program.isa, transfer.change->place))
            described["change"] = describeChange(*program.isa, *transfer.change);
        body["transfers"].push_back(std::move(described));
    }
    return body;
}

Value describeWindows(const Memory& memory, const Field& requested) {
    const std::vector<Field> windows = requested.elements();
    if (windows.size() > maxWindows)
        requested.reject(fmt::format("at most {} windows", maxWindows));
    Value described = Value::array();
    std::int64_t total = 0;
    for (const Field& window : windows) {
        const Address start{static_cast<std::uint32_t>(window["start"].integer(0, INT32_MAX))};
        const auto count = static_cast<std::uint32_t>(window["count"].integer(0, maxWindowCells));
        total += count;
        if (total > maxWindowCells)
            requested.reject(fmt::format("at most {} cells together", maxWindowCells));

        std::vector<Cell> cells;
        std::vector<std::uint32_t> unset;
        for (Address cell = start; cell < start + count && memory.contains(cell); cell = cell + 1) {
            cells.push_back(memory[cell]);
            if (!memory.isSet(cell)) unset.push_back(cell.value);
        }
        described.push_back({{"start", start.value}, {"cells", cells}, {"unset", unset}});
    }
    return described;
}

std::string_view statusName(Debugger::Status status) {
    if (status == Debugger::Status::stopped) return "stopped";
    return status == Debugger::Status::running ? "running" : "waitingForInput";
}

void addStop(Value& body, const Debugger& debugger) {
    const Machine& machine = debugger.machine();
    const Stop& stop = debugger.lastStop();
    const StopText stopText = describeStop(stop, machine.program());
    body["stop"] = {{"reason", stopText.reason}, {"message", stopText.text}};
    if (stop.reason == Stop::Reason::hazard) body["stop"]["hazard"] = describe(stop.hazard).id;

    const std::optional<Explanation> last = explainLastInstruction(machine);
    if (!last) return;
    body["last"] = describeExplanation(machine.program(), *last);
    for (const Change& change : last->changes) {
        if (isInternal(machine.isa(), change.place)) continue;
        body["changed"].push_back(describeChange(machine.isa(), change));
    }
}

void addConsole(Value& body, const Machine& machine) {
    const auto asText = [&](std::span<const Cell> input) {
        return OutputFormatter{machine.isa(), machine.setup().io}.format(input);
    };
    body["console"] = console::printedText(machine);
    body["recentInput"] = asText(machine.recentInput());
    body["pendingInput"] = asText(machine.pendingInput());
}

}  // namespace

Answer onDescribe(Session& session, const Field& /*arguments*/) {
    const Lease& lease = session.attachment.lease();
    const Program& program = session.attachment.machine().program();
    std::size_t rows = program.symbols.size() + program.lines.size();
    for (const FileSource& each : session.attachment.source.files()) {
        rows += (each.file().source.size() + each.file().text().size()) / textBytesPerRow;
    }
    return session.answerFromView(rows, [summary = lease.summary(), isOwner = lease.isOwner(),
                                         isReadOnly = lease.isReadOnly()](const View& view) {
        return Value{{"machine", describeMachine(summary)},
                     {"isOwner", isOwner},
                     {"readOnly", isReadOnly},
                     {"isa", describeIsa(view.machine.isa())},
                     {"program", describeProgram(view.source)},
                     {"io", ioModeName(view.machine.setup().io)}};
    });
}

Answer onState(Session& session, const Field& arguments) {
    const Debugger& debugger = session.attachment.debugger();
    const Machine& machine = debugger.machine();
    const State& state = machine.state();

    Value body{
        {"status", statusName(debugger.status())},
        {"halted", state.processor.halted},
        {"step", state.step().value},
        {"history",
         {{"start", machine.timeline().start().value}, {"end", machine.timeline().end().value}}},
        {"registers", shownValues(machine.isa(), state.processor.registers)},
        {"focus", describePosition(machine.program(), session.attachment.focus.of(machine))},
        {"windows", describeWindows(state.memory, arguments["windows"])},
        {"changed", Value::array()},
        {"present", debugger.clientNames()}};
    if (session.attachment.isStopped()) addStop(body, debugger);

    const std::size_t values = machine.output().values.size() + machine.pendingInput().size();
    return session.answerFromView(values / console::valuesPerRow,
                                  [body = std::move(body)](const View& view) mutable {
                                      addConsole(body, view.machine);
                                      return std::move(body);
                                  });
}

Answer onExport(Session& session, const Field& /*arguments*/) {
    const Machine& machine = session.attachment.machine();
    // The live memory is not written, but only the snapshots of it.
    const std::size_t bytes = footprint(machine) - machine.state().memory.heapBytes();
    return session.answerWith(bytes / textBytesPerRow, [record = machine.record()] {
        return Value{{"base64", json::encodeBase64(archive::encode(record))}};
    });
}

}  // namespace steplab::dap
