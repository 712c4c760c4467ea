#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "core/engine/state.hpp"
#include "core/isa/description/readers.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::description {
namespace {

/// Reads the keys `bits`, `values` and `signed`, each with this prefix.
Range readRange(const TomlValue& table, const std::string& prefix, int mostBits) {
    const TomlValue* bits = table.find(prefix + "bits");
    const TomlValue* values = table.find(prefix + "values");
    if ((bits == nullptr) == (values == nullptr)) {
        (values ? *values : table)
            .reject(fmt::format("give the size of a {1} in one way: as {0}bits = 8, or as "
                                "{0}values = 1000",
                                prefix, prefix.empty() ? "register" : "cell"));
    }
    const bool isSigned = readFlag(table, prefix + "signed");
    if (bits) return Range::bits(readCount(*bits, 1, mostBits), isSigned);
    return {static_cast<std::uint64_t>(values->integer(2, std::int64_t{1} << mostBits)), isSigned};
}

/// The digits must spell either every value of a cell, or every one that is not negative.
std::uint32_t readCodesPerCell(const TomlValue& file, const Isa& isa) {
    std::uint64_t codes = isa.patternRadix;
    while (codes * isa.patternRadix <= isa.cellRange.count) codes *= isa.patternRadix;
    const bool spellsPositives = hasSignAndMagnitude(isa.cellRange) &&
                                 codes == isa.cellRange.count - isa.cellRange.count / 2;
    if (codes == isa.cellRange.count || spellsPositives) return static_cast<std::uint32_t>(codes);

    const TomlValue* radix = file.find("pattern_radix");
    const TomlValue* size = file.find(file.find("cell_bits") ? "cell_bits" : "cell_values");
    (radix && !isInherited(file, *radix) ? radix : size)
        ->reject(fmt::format(
            "digits in radix {} cannot spell a cell of {} values; {}", isa.patternRadix,
            isa.cellRange.count,
            isa.cellRange.isOfBits()
                ? "write the patterns in binary, with pattern_radix = 2"
                : "a decimal machine has pattern_radix = 10, and cell_values such as 1000, or "
                  "1999 with cell_signed = true"));
}

/// The pc holds an address, so it wraps at the end of memory however wide it is.
Range readPcRange(const TomlValue& table, const Isa& isa) {
    const bool hasSize = table.find("bits") || table.find("values");
    if (readFlag(table, "signed") || (hasSize && readRange(table, "", 32).count < isa.cellCount)) {
        table.reject(
            fmt::format("the first register is the pc, so it must be unsigned and hold "
                        "every address from 0 to {}",
                        isa.cellCount - 1));
    }
    return {isa.cellCount};
}

std::vector<Register::Flag> readFlags(const TomlValue& table, Range range) {
    const int bits = std::popcount(range.count - 1);
    if (!range.isOfBits() || std::ssize(table.members()) > bits) {
        table.rejectType("one name at most for each bit of a binary register");
    }
    std::vector<Register::Flag> flags;
    for (const TomlValue& flag : table.members()) {
        flags.push_back({lowerCased(readIdentifier({flag.key, {}, flag.keyPosition, "a flag"})),
                         readCount(flag, 0, bits - 1)});
    }
    std::ranges::stable_sort(flags, std::greater{}, &Register::Flag::bit);
    return flags;
}

/// Gives the role to the register that is about to be added.
void readRole(const TomlValue& role, Isa& isa) {
    const std::array holders{&isa.link, &isa.stackPointer, &isa.protection};
    std::optional<Place>& holder = *holders[readOneOf(role, {"link", "stack", "protection"})];
    if (holder || isa.registers.empty())
        role.reject("one register, not the pc, can have this role");
    holder = Place::reg(isa.registers.size());
}

void readRegister(const TomlValue& table, Isa& isa) {
    const bool isPc = isa.registers.empty();
    const auto unused = [&](const TomlValue& value, const std::string& name) {
        if (!isPc && findRegister(isa, name)) {
            value.reject(equalsIgnoringCase(name, "pc")
                             ? "the pc must be the first register"
                             : fmt::format("there is a register {} already", inQuotes(name)));
        }
        return lowerCased(name);
    };
    const TomlValue& name = table.require("each [[register]]", "name");
    Register reg{.name = unused(name, readIdentifier(name)),
                 .range = isPc ? readPcRange(table, isa) : readRange(table, "", 32),
                 .meaning = readLineOr(table, "meaning",
                                       isPc ? "Program counter: the address of the next instruction"
                                            : "General purpose")};
    if (const TomlValue* initial = table.find("initial")) {
        if (isPc) initial->reject("the pc starts where the program does; set `entry` at the top");
        reg.initial = orReject(*initial, fit(reg.range, initial->integer()));
    }
    for (const TomlValue& alias : readList(table, "aliases")) {
        reg.aliases.push_back(unused(alias, readWord(alias)));
    }
    reg.isInternal = readFlag(table, "internal");
    if (const TomlValue* flags = table.find("flags")) reg.flags = readFlags(*flags, reg.range);
    if (const TomlValue* role = table.find("role")) readRole(*role, isa);
    isa.registers.push_back(std::move(reg));
}

}  // namespace

void readMachine(const TomlValue& file, Isa& isa) {
    isa.cellCount =
        readCount(file.require("a description with no `base`", "cells"), 2, Memory::maxSize);
    isa.cellRange = readRange(file, "cell_", 16);
    if (const TomlValue* entry = file.find("entry")) {
        isa.entry = isa.origin = Address{readCount(*entry, 0, isa.cellCount - 1)};
    }
    if (const TomlValue* origin = file.find("origin")) {
        isa.origin = Address{readCount(*origin, 0, isa.cellCount - 1)};
    }
    isa.patternRadix = readRadix(file.find("pattern_radix"), {2, 8, 10, 16}, 2);
    isa.codesPerCell = readCodesPerCell(file, isa);
    isa.radix = readRadix(file.find("radix"), {10, 16}, isa.patternRadix == 10 ? 10 : 16);
    for (const TomlValue& name : readList(file, "io")) {
        const auto mode = static_cast<IoMode>(readOneOf(name, {"dec", "hex", "char"}));
        if (std::ranges::count(isa.ioModes, mode) == 0) isa.ioModes.push_back(mode);
    }

    isa.hasUtf8Console = readFlag(file, "utf8");
    if (const TomlValue* system = file.find("system")) {
        system->allowOnly("[system]", {"source", "vectors"});
        const TomlValue* vectors = system->find("vectors");
        isa.system = {system->require("[system]", "source").string(),
                      vectors ? readCount(*vectors, 0, isa.cellCount) : 0};
    }
    for (const TomlValue& table : readTables(file, "register", maxRegisters)) {
        readRegister(table, isa);
    }
    if (isa.registers.empty()) {
        file.reject("a description needs a [[register]] for the pc, with name = \"pc\"");
    }
}

}  // namespace steplab::description
