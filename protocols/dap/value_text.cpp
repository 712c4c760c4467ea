#include "protocols/dap/value_text.hpp"

#include <fmt/format.h>

#include "core/isa/values.hpp"
#include "protocols/console/arguments.hpp"
#include "protocols/console/reports.hpp"
#include "protocols/dap/variable_tree.hpp"

namespace steplab::dap {
namespace {

std::string typeText(const Isa& isa, Place place, std::uint32_t cells) {
    if (!place.isCell()) return std::string{isa.registers[place.index].meaning};
    const std::string address = formatAddress(isa, place.address());
    return cells > 1 ? fmt::format("{} cells from {}", cells, address) : "cell " + address;
}

}  // namespace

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
    if (place.isCell()) body["memoryReference"] = formatAddress(isa, place.address());
    if (place == pcPlace) body["memoryReference"] = formatAddress(isa, machine.state().pc());
    if (format.hasType) body["type"] = typeText(isa, place, value.cells);
    return body;
}

Value describePlace(const Machine& machine, Place place, std::uint32_t cells, ValueFormat format) {
    return describeValue(machine, console::contentsOf(machine, place, cells), format, "value");
}

Result<> assign(Attachment& attachment, Place place, std::string_view text) {
    return console::readAssignment(attachment.machine(), place, text)
        .and_then([&](Assignment assignment) { return attachment.edit({&assignment, 1}); });
}

}  // namespace steplab::dap
