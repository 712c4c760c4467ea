#include "protocols/json/answers.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "core/isa/values.hpp"

namespace steplab::json {
namespace {

/// These are in the order of `Chain::Kind`.
constexpr std::array chainKindNames{"instruction", "copy",    "input", "data", "edit",
                                    "preset",      "initial", "unset", "old"};

void addAddress(Value& object, const Program& program, std::optional<Address> address) {
    if (!address) return;
    object["address"] = address->value;
    if (const LineSpan* span = program.lineAt(*address)) addLine(object, span->line, span->file);
}

Value describeChainRow(const Program& program, const Chain::Row& row) {
    Value object = row.step ? describeMoment(program, *row.step, row.destination, {}) : Value{};
    addAddress(object, program, row.address);
    object["kind"] = chainKindNames.at(static_cast<std::size_t>(row.kind));
    object["count"] = row.count;
    if (row.isInstruction()) object["instruction"] = row.instruction;
    for (const Chain::Part& part : row.phrase) {
        Value& described = object["phrase"].emplace_back();
        described["text"] = part.text;
        if (part.row) described["row"] = *part.row;
    }
    return object;
}

}  // namespace

void addLine(Value& object, int line, FileIndex file) {
    object["line"] = line;
    if (file != 0) object["file"] = file;
}

Value describeMoment(const Program& program, Step step, Step destination,
                     std::optional<Address> address) {
    Value object;
    object["step"] = step.value;
    object["destination"] = destination.value;
    addAddress(object, program, address);
    return object;
}

Value describePlace(const Isa& isa, Place place) {
    return place.isCell() ? Value{{"address", place.index}}
                          : Value{{"register", isa.registers[place.index].name}};
}

Value describeSubject(const Isa& isa, const Subject& subject) {
    if (const auto* place = std::get_if<Place>(&subject)) {
        return {{"place", describePlace(isa, *place)}};
    }
    const auto* printed = std::get_if<Printed>(&subject);
    return printed != nullptr ? Value{{"output", printed->index + 1}} : Value{{"here", true}};
}

Value describeChain(const Program& program, const Chain& chain, std::size_t maxInputs) {
    Value object;
    object["step"] = chain.step.value;
    object["summary"] = chain.summary;
    Value& rows = object["rows"] = Value::array();
    for (const Chain::Row& row : chain.rows) rows.push_back(describeChainRow(program, row));
    object["omittedRows"] = chain.omittedRows;
    object["lines"] = chain.lines;
    Value& inputs = object["inputs"] = Value::array();
    for (const std::uint64_t input : chain.inputs) {
        if (inputs.size() < maxInputs) inputs.push_back(input);
    }
    if (chain.cutAt) object["cutAt"] = chain.cutAt->value;
    return object;
}

Value describeWrites(const Program& program, const WriteHistory& history) {
    const Range range = rangeOf(*program.isa, history.place);
    Value object;
    object["total"] = history.writes.total();
    object["skipped"] = history.writes.skipped();
    object["initial"] = toNumber(range, history.initial);
    Value& writes = object["writes"] = Value::array();
    for (const Write& write : history.writes.items()) {
        writes.push_back(
            describeMoment(program, write.step, write.destination(), write.instruction));
        writes.back()["before"] = toNumber(range, write.before);
        writes.back()["after"] = toNumber(range, write.after);
    }
    Value& plot = object["plot"] = Value::array();
    for (const WriteHistory::Point& point : history.plot) {
        Value& described = plot.emplace_back();
        described["step"] = point.step.value;
        described["value"] = point.value;
        described["least"] = point.least;
        described["most"] = point.most;
    }
    return object;
}

}  // namespace steplab::json
