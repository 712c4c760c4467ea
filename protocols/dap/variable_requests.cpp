#include "core/debug/place_names.hpp"
#include "protocols/console/arguments.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/requests.hpp"
#include "protocols/dap/variable_tree.hpp"

namespace steplab::dap {
namespace {

Value describePlace(const Machine& machine, Place place, std::uint32_t cells, ValueFormat format) {
    return describeValue(machine, console::contentsOf(machine, place, cells), format, "value");
}

/// Gives a place the value of an expression, or of our own text for it with one number changed.
Result<> assign(Attachment& attachment, Place place, std::string_view text) {
    return console::readAssignment(attachment.machine(), place, text)
        .and_then([&](Assignment assignment) { return attachment.edit({&assignment, 1}); });
}

Value describeFlag(const Machine& machine, const Variable& flag) {
    const Word value = (machine.state().read(*flag.place) >> *flag.bit) & 1U;
    return {{"value", std::to_string(value)}, {"variablesReference", 0}};
}

Answer assignFlag(Attachment& attachment, const Variable& flag, std::string_view text) {
    const Machine& machine = attachment.machine();
    const Result<Evaluation> value = evaluate(machine.program(), machine.state(), text);
    if (!value) return fail(value.error());
    if (value->number != 0 && value->number != 1)
        return fail(flag.name + " is one bit: give 0 or 1");
    const Word others = machine.state().read(*flag.place) & ~(Word{1} << *flag.bit);
    const Assignment assignment{*flag.place,
                                others | (static_cast<Word>(value->number) << *flag.bit)};
    return attachment.edit({&assignment, 1}).map([&] { return describeFlag(machine, flag); });
}

Value describeVariable(const Machine& machine, const Variable& variable, ValueFormat format) {
    if (!variable.place) {
        return {{"name", variable.name}, {"value", ""}, {"variablesReference", variable.children}};
    }
    Value body = variable.bit ? describeFlag(machine, variable)
                              : describePlace(machine, *variable.place, variable.cells, format);
    body["name"] = variable.name;
    body["evaluateName"] = variable.expression;
    return body;
}

Answer assignAndDescribe(Attachment& attachment, const ClientInfo& client, const Evaluation& target,
                         const Field& arguments) {
    const ValueFormat format = ValueFormat::read(client, arguments);
    if (!target.place) return fail("only a register or a cell can be given a value");
    return assign(attachment, *target.place, arguments["value"].string()).map([&] {
        return describePlace(attachment.machine(), *target.place, target.cells, format);
    });
}

}  // namespace

Result<Place> readPlace(const Program& program, const Field& place) {
    if (place.value().is_string()) return parseElement(program, place.string());
    if (place["register"]) return parsePlace(program, "$" + place["register"].string());
    const std::int64_t address = place["address"].integer(0, program.isa->cellCount - 1);
    return Place::cell(Address{static_cast<std::uint32_t>(address)});
}

/// These machines have no locals, so every frame has the same scopes.
Answer onScopes(Session& /*session*/, const Field& /*arguments*/) {
    const auto scope = [](const char* name, std::int64_t reference) {
        return Value{{"name", name},
                     {"variablesReference", reference},
                     {"expensive", reference == memoryReference}};
    };
    Value registers = scope("Registers", registersReference);
    registers["presentationHint"] = "registers";
    return Value{{"scopes", Value::array({std::move(registers), scope("Variables", labelsReference),
                                          scope("Memory", memoryReference)})}};
}

Answer onVariables(Session& session, const Field& arguments) {
    // A `size_t` has only 32 bits in WebAssembly.
    const auto sizeIn = [](const Field& field) {
        return static_cast<std::size_t>(std::min<std::int64_t>(field.integerOr(0, 0), INT32_MAX));
    };
    const std::size_t start = sizeIn(arguments["start"]);
    const std::size_t count = sizeIn(arguments["count"]);
    const std::int64_t parent = arguments["variablesReference"].integer();
    const Result<Children> children = childrenOf(session.attachment.machine().program(), parent);
    if (!children) return fail(children.error());
    const ValueFormat format = ValueFormat::read(session.client, arguments);

    std::size_t rows = children->count - std::min(start, children->count);
    if (count > 0) rows = std::min(rows, count);
    if (arguments["filter"].stringOr("") == (children->areIndexed ? "named" : "indexed")) rows = 0;
    // The view keeps the program alive that `at` refers to.
    return session.answerFromView(rows, [at = children->at, start, rows, format](const View& view) {
        Value variables = Value::array();
        for (std::size_t i = start; i < start + rows; ++i) {
            variables.push_back(
                describeVariable(view.machine, at(static_cast<std::uint32_t>(i)), format));
        }
        return Value{{"variables", std::move(variables)}};
    });
}

Answer onSetVariable(Session& session, const Field& arguments) {
    const Result<Variable> variable =
        findVariable(session.attachment.machine().program(),
                     arguments["variablesReference"].integer(), arguments["name"].string());
    if (!variable) return fail(variable.error());
    if (variable->bit)
        return assignFlag(session.attachment, *variable, arguments["value"].string());
    return assignAndDescribe(session.attachment, session.client,
                             {.place = variable->place, .cells = variable->cells}, arguments);
}

Answer onSetExpression(Session& session, const Field& arguments) {
    const Machine& machine = session.attachment.machine();
    const Result<Evaluation> target =
        evaluate(machine.program(), machine.state(), arguments["expression"].string());
    if (!target) return fail(target.error());
    return assignAndDescribe(session.attachment, session.client, *target, arguments);
}

Answer onEdit(Session& session, const Field& arguments) {
    const Result<Place> place =
        readPlace(session.attachment.machine().program(), arguments["place"]);
    if (!place) return fail(place.error());
    const Field value = arguments["value"];
    const std::string text =
        value.value().is_string() ? value.string() : std::to_string(value.integer());
    return assign(session.attachment, *place, text).map([] { return Value{}; });
}

}  // namespace steplab::dap
