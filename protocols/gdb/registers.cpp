#include "protocols/gdb/registers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "protocols/gdb/fields.hpp"

namespace steplab::gdb {
namespace {

/// These are all of `org.gnu.gdb.i386.core`, in gdb's order.
constexpr std::array<std::string_view, 32> i386Registers{
    "eax", "ecx", "edx",   "ebx",   "esp",  "ebp",   "esi",   "edi",   "eip",   "eflags", "cs",
    "ss",  "ds",  "es",    "fs",    "gs",   "st0",   "st1",   "st2",   "st3",   "st4",    "st5",
    "st6", "st7", "fctrl", "fstat", "ftag", "fiseg", "fioff", "foseg", "fooff", "fop"};
constexpr std::size_t firstFloat = 16;
constexpr std::size_t floatCount = 8;

/// These i386 registers mirror the guest's first registers after its pc.
constexpr std::array<std::size_t, 6> mirrors{0, 1, 2, 3, 6, 7};

/// gdb derives these further names from the i386's registers.
constexpr std::array<std::string_view, 19> derivedNames{"pc", "sp", "fp", "ps", "ax", "cx", "dx",
                                                        "bx", "bp", "si", "di", "al", "cl", "dl",
                                                        "bl", "ah", "ch", "dh", "bh"};

bool isFloat(std::size_t number) {
    return number >= firstFloat && number < firstFloat + floatCount;
}

/// gdb is not told of internal registers, so they have no number.
std::optional<Place> placeOf(const Isa& isa, std::size_t number) {
    if (number >= i386Registers.size()) {
        for (std::size_t index = 0, next = i386Registers.size(); index < isa.registers.size();
             ++index) {
            if (!isa.registers[index].isInternal && next++ == number) return Place::reg(index);
        }
        return std::nullopt;
    }
    const auto mirror = std::ranges::find(mirrors, number);
    const auto index = static_cast<std::size_t>(mirror - mirrors.begin()) + 1;
    if (mirror == mirrors.end() || index >= isa.registers.size()) return std::nullopt;
    return Place::reg(index);
}

unsigned bytesOfRegister(const Register& reg) {
    if (reg.range.count <= 0x100) return 1;
    return reg.range.count <= 0x1'0000 ? 2 : 4;
}

/// A name that gdb already uses goes in capitals.
std::string nameInGdb(const Register& reg) {
    const bool isTaken =
        std::ranges::count(i386Registers, reg.name) + std::ranges::count(derivedNames, reg.name) !=
        0;
    return isTaken ? upperCased(reg.name) : reg.name;
}

/// lldb finds the pc and the stack pointer by `generic`, which gdb ignores.
std::string_view i386Attributes(std::size_t number) {
    if (number == espNumber) return R"(bitsize="32" type="data_ptr" generic="sp")";
    if (number == eipNumber) return R"(bitsize="32" type="code_ptr" generic="pc")";
    return isFloat(number) ? R"(bitsize="80" type="i387_ext")" : R"(bitsize="32" type="int32")";
}

/// gdb shows a value of this type as the flags that are set, such as `[ Z ]`.
std::string describeFlags(const Register& reg) {
    std::string xml =
        fmt::format("<flags id=\"{}_flags\" size=\"{}\">\n", reg.name, bytesOfRegister(reg));
    for (const auto& [name, bit] : reg.flags) {
        xml +=
            fmt::format("<field name=\"{0}\" start=\"{1}\" end=\"{1}\"/>\n", upperCased(name), bit);
    }
    return xml + "</flags>\n";
}

std::string describeGuestRegisters(const Isa& isa) {
    std::string types;
    std::string registers;
    for (const Register& reg : isa.registers) {
        if (reg.isInternal) continue;
        const unsigned bits = 8 * bytesOfRegister(reg);
        std::string type = fmt::format("{}{}", reg.range.isSigned ? "int" : "uint", bits);
        if (!reg.flags.empty()) {
            types += describeFlags(reg);
            type = reg.name + "_flags";
        }
        registers +=
            fmt::format("<reg name=\"{}\" bitsize=\"{}\" type=\"{}\" group=\"general\"/>\n",
                        nameInGdb(reg), bits, type);
    }
    return types + registers;
}

}  // namespace

std::size_t registerCount(const Isa& isa) {
    const auto shown = std::ranges::count(isa.registers, false, &Register::isInternal);
    return i386Registers.size() + static_cast<std::size_t>(shown);
}

unsigned registerBytes(const Isa& isa, std::size_t number) {
    if (number < i386Registers.size()) return isFloat(number) ? 10 : 4;
    return bytesOfRegister(isa.registers[placeOf(isa, number).value().index]);
}

Word registerValue(const Isa& isa, const State& state, std::size_t number) {
    if (number == eipNumber) return byteAddress(isa, shownPc(isa, state)).value;
    if (number == espNumber) return stackPointer(isa, state).value;
    const std::optional<Place> place = placeOf(isa, number);
    if (!place) return 0;
    const Word value = state.read(*place);
    if (number >= i386Registers.size()) return rawOf(rangeOf(isa, *place), value);
    return static_cast<Word>(toNumber(rangeOf(isa, *place), value));
}

std::string registerHex(const Isa& isa, const State& state, std::size_t number) {
    std::string bytes(registerBytes(isa, number), '\0');
    for (Word value = registerValue(isa, state, number); char& byte : bytes) {
        byte = static_cast<char>(value);
        value >>= 8U;
    }
    return toHex(bytes);
}

Result<std::optional<Assignment>> registerEdit(const Isa& isa, const State& state,
                                               std::size_t number, std::string_view bytes) {
    const unsigned width = registerBytes(isa, number);
    if (bytes.size() != width) return fail(fmt::format("that register has {} bytes", width));
    const auto raw = static_cast<Word>(littleEndian(bytes));

    if (number == eipNumber) {
        const std::optional<Address> cell = cellStartingAt(isa, ByteAddress{raw});
        if (!cell) return fail(fmt::format("no cell starts at byte {:#x}", raw));
        return Assignment{pcPlace, cell->value};
    }
    if (number == espNumber && raw != stackPointer(isa, state).value) {
        return fail("the call stack is a record of the calls, and cannot be changed");
    }
    const std::optional<Place> place = placeOf(isa, number);
    if (!place) return std::nullopt;
    const Result<Word> value = valueFromRaw(rangeOf(isa, *place), raw, width);
    if (!value) return fail(value.error());
    return Assignment{*place, *value};
}

std::optional<std::string_view> mirrorOf(Place place) {
    if (place == pcPlace || place.index > mirrors.size()) return std::nullopt;
    return i386Registers.at(mirrors.at(place.index - 1));
}

std::string targetDescription(const Isa* isa) {
    std::string xml = R"(<?xml version="1.0"?>
<!DOCTYPE target SYSTEM "gdb-target.dtd">
<target version="1.0">
<architecture>i386</architecture>
<osabi>none</osabi>
<feature name="org.gnu.gdb.i386.core">
)";
    for (std::size_t number = 0; const std::string_view name : i386Registers) {
        xml += fmt::format("<reg name=\"{}\" {}/>\n", name, i386Attributes(number++));
    }
    if (isa) xml += "</feature>\n<feature name=\"steplab.guest\">\n" + describeGuestRegisters(*isa);
    return xml + "</feature>\n</target>\n";
}

bool looksTheSame(const Isa& one, const Isa& other) {
    return &one == &other || (one.id == other.id && one.cellCount == other.cellCount &&
                              one.cellRange == other.cellRange &&
                              targetDescription(&one) == targetDescription(&other));
}

}  // namespace steplab::gdb
