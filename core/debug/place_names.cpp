#include "core/debug/place_names.hpp"

#include <fmt/format.h>

#include "core/assembler/notation.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// Reads a number, a label, or a label with `+n` or `-n`.
Result<std::int64_t> parseAddressText(const Program& program, std::string_view text) {
    if (const Symbol* symbol = program.findSymbol(text)) return symbol->value;
    const auto sign = text.find_last_of("+-");
    if (sign == std::string_view::npos || sign == 0) return parseNumberFor(*program.isa, text);

    const Symbol* symbol = program.findSymbol(trimmed(text.substr(0, sign)));
    const auto offset = parseNumberFor(*program.isa, trimmed(text.substr(sign + 1)));
    if (symbol == nullptr || !offset || *offset < 0 || *offset > program.isa->cellCount) {
        return fail(fmt::format("{} is not an address", inQuotes(text)));
    }
    return symbol->value + (text[sign] == '+' ? *offset : -*offset);
}

Result<Place> cellPlace(const Isa& isa, std::int64_t address, std::string_view text) {
    if (address < 0 || address >= isa.cellCount) {
        return fail(fmt::format("{} is outside memory, which ends at {}", inQuotes(text),
                                formatAddress(isa, Address{isa.cellCount - 1})));
    }
    return Place::cell(Address{static_cast<std::uint32_t>(address)});
}

std::string registerList(const Isa& isa) {
    std::vector<std::string_view> names;
    names.reserve(isa.registers.size());
    for (const Register& each : isa.registers) names.push_back(each.name);
    return fmt::format("{}", fmt::join(names, " "));
}

}  // namespace

Result<std::int64_t> parseNumberFor(const Isa& isa, std::string_view text) {
    const std::optional<std::int64_t> literal =
        isa.syntax->hasRadixPrefixes ? assembler::readLiteral(*isa.syntax, text) : std::nullopt;
    return literal ? *literal : parseNumber(text);
}

Result<Place> parsePlace(const Program& program, std::string_view text) {
    const Isa& isa = *program.isa;
    text = trimmed(text);
    if (text.starts_with('[') && text.ends_with(']')) {
        const auto address = parseAddressText(program, trimmed(text.substr(1, text.size() - 2)));
        if (!address) return fail(address.error());
        return cellPlace(isa, *address, text);
    }

    const bool hasSigil = text.starts_with('$');
    const auto reg = findRegister(isa, hasSigil ? text.substr(1) : text);
    const Symbol* symbol = program.findSymbol(text);
    // A label that differs in case is only a guess, and must not hide the register.
    if (reg && (hasSigil || symbol == nullptr || symbol->name != text)) return *reg;
    if (symbol != nullptr && symbol->kind == Symbol::Kind::constant) {
        return fail(fmt::format("{} is a constant; the cell at that address is [{}]",
                                inQuotes(text), symbol->name));
    }
    if (symbol != nullptr) return cellPlace(isa, symbol->value, text);
    if (hasSigil) {
        return fail(fmt::format("there is no register {}; {} has {}", inQuotes(text), isa.id,
                                registerList(isa)));
    }
    if (parseNumberFor(isa, text)) {
        return fail(fmt::format("{} is a number; the cell there is [{}]", inQuotes(text), text));
    }
    return fail(fmt::format("there is no label or register {}", inQuotes(text)));
}

Result<Place> parseElement(const Program& program, std::string_view text) {
    text = trimmed(text);
    const std::size_t bracket = text.find('[');
    if (bracket == 0 || bracket == text.npos || !text.ends_with(']')) {
        return parsePlace(program, text);
    }
    const Result<Place> cell = parsePlace(
        program, fmt::format("[{}+{}", text.substr(0, bracket), text.substr(bracket + 1)));
    return cell ? cell : fail(fmt::format("there is no cell {}", inQuotes(text)));
}

Result<NamedValue> parseNamedValue(std::string_view text) {
    const auto equals = text.rfind('=');
    if (equals == std::string_view::npos) {
        return fail(fmt::format("{} is not PLACE=VALUE", inQuotes(text)));
    }
    // The ISA is not known yet, and no ISA's users could mean anything else by `x1F` or `#5`.
    const std::string_view written = trimmed(text.substr(equals + 1));
    const bool isPrefixed = written.starts_with('x') || written.starts_with('#');
    const auto literal = assembler::readSigned(written.substr(isPrefixed ? 1 : 0),
                                               written.starts_with('x') ? 16 : 10);
    const auto value = isPrefixed && literal ? *literal : parseNumber(written);
    if (!value) return fail(value.error());
    return NamedValue{std::string{text.substr(0, equals)}, *value};
}

Result<Assignment> parseAssignment(const Program& program, std::string_view place,
                                   std::int64_t value) {
    const auto target = parsePlace(program, place);
    if (!target) return fail(target.error());
    const auto word = fit(rangeOf(*program.isa, *target), value);
    if (!word) return fail(fmt::format("cannot set {}: {}", trimmed(place), word.error().message));
    return Assignment{*target, *word};
}

std::string placeName(const Program& program, Place place) {
    const auto readsBack = [&](std::string_view name) {
        return parsePlace(program, name) == place;
    };
    if (!place.isCell()) {
        const std::string name{program.isa->registers[place.index].name};
        return readsBack(name) ? name : '$' + name;
    }
    const Symbol* label = program.labelAt(place.address());
    if (label != nullptr && readsBack(label->name)) return label->name;
    return fmt::format("[{}]", formatAddress(*program.isa, place.address()));
}

Result<Address> parseLine(const Program& program, std::string_view text) {
    text = trimmed(text);
    if (const auto line = parseNumber(text)) return addressOfLine(program, *line, 0);
    const Symbol* label = program.findSymbol(text);
    if (label != nullptr && label->kind != Symbol::Kind::constant) {
        return cellPlace(*program.isa, label->value, text).map(&Place::address);
    }
    const std::size_t colon = text.rfind(':');
    const auto line = parseNumber(text.substr(colon + 1));
    for (FileIndex file = 0; line && file < program.fileCount(); ++file) {
        if (program.file(file).name() == text.substr(0, colon)) {
            return addressOfLine(program, *line, file);
        }
    }
    return fail(fmt::format("{} is no label and no line's number", inQuotes(text)));
}

Result<Address> addressOfLine(const Program& program, std::int64_t line, FileIndex file) {
    // A program may build an instruction in a line of data.
    for (const LineSpan& span : program.lines) {
        if (span.line == line && span.file == file) return span.address;
    }
    const bool isLine = line > 0 && line <= INT32_MAX;
    const LineSpan* next = isLine ? program.codeFromLine(static_cast<int>(line), file) : nullptr;
    if (next != nullptr) return next->address;
    return fail(fmt::format("there is no instruction on or after line {}", line));
}

std::string lineName(const Program& program, FileIndex file, int line) {
    if (file == 0) return fmt::format("line {}", line);
    return fmt::format("line {} of {}", line, program.file(file).name());
}

std::string locationName(const Program& program, Address address) {
    const LineSpan* span = program.lineAt(address);
    // A line of the system's tables would mean less to a student than the address.
    if (span == nullptr || (!span->isCode && program.file(span->file).isSystem)) {
        return fmt::format("address {}", formatAddress(*program.isa, address));
    }
    return lineName(program, span->file, span->line);
}

}  // namespace steplab
