#include "core/isa/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <iterator>
#include <utility>

#include "core/isa/output_value.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

std::string_view withoutByteOrderMark(std::string_view text) {
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    return text.starts_with(mark) ? text.substr(mark.size()) : text;
}

Result<std::vector<Cell>> parseTypedCharacters(const Isa& isa, std::string_view text) {
    if (repairUtf8(text) != text) return fail("the input is not UTF-8 text");
    const std::u16string wide = toUtf16(text);
    std::vector<Cell> units{wide.begin(), wide.end()};
    if (isa.hasUtf8Console) {
        units.resize(text.size());
        std::ranges::transform(text, units.begin(), [](unsigned char byte) { return byte; });
    }

    std::vector<Cell> values;
    for (std::size_t n = 0; n < units.size(); ++n) {
        // A line that was typed or saved on Windows ends as any other does.
        if (units[n] == '\r' && n + 1 < units.size() && units[n + 1] == '\n') continue;
        if (units[n] > acceptedNumbers(isa.cellRange).second) {
            return fail(fmt::format("the character U+{:04X} does not fit in a cell", units[n]));
        }
        // A terminal sends a carriage return for Enter.
        values.push_back(isa.hasKeyboard && units[n] == '\r' ? Cell{'\n'} : units[n]);
    }
    return values;
}

/// This turns a number into a value of the console.
using ToValue = Result<Word> (*)(const Isa& isa, std::int64_t number);

Result<Word> parseTypedNumber(const Isa& isa, IoMode mode, std::string_view word, ToValue toValue) {
    std::string spelling{word};
    if (mode == IoMode::hex && spelling.find_first_of("xX") == std::string::npos) {
        spelling.insert(word.starts_with('-') || word.starts_with('+') ? 1 : 0, "0x");
    }
    const auto number = parseNumber(spelling);
    if (number) return toValue(isa, *number);
    if (mode == IoMode::hex) return fail(inQuotes(word) + " is not a hex number");
    return fail(number.error());
}

Result<std::vector<Cell>> parseTypedNumbers(const Isa& isa, IoMode mode, std::string_view text,
                                            ToValue toValue) {
    constexpr std::string_view separators = " \t\r\n,";
    std::vector<Cell> values;
    for (auto start = text.find_first_not_of(separators); start != std::string_view::npos;) {
        const auto end = text.find_first_of(separators, start);
        const auto value = parseTypedNumber(isa, mode, text.substr(start, end - start), toValue);
        if (!value) return fail(value.error());
        values.push_back(static_cast<Cell>(*value));
        start = text.find_first_not_of(separators, end);
    }
    return values;
}

}  // namespace

std::string_view ioModeName(IoMode mode) {
    if (mode == IoMode::decimal) return "dec";
    return mode == IoMode::hex ? "hex" : "char";
}

std::string_view wantedInput(IoMode mode) {
    switch (mode) {
        case IoMode::decimal: return "a decimal number";
        case IoMode::hex: return "a hexadecimal number";
        case IoMode::character: break;
    }
    return "a line of text";
}

std::string describeWait(IoMode mode) {
    return fmt::format("The program is waiting for input: type {}.", wantedInput(mode));
}

Result<IoMode> parseIoMode(const Isa& isa, std::string_view name) {
    if (isa.ioModes.empty()) return fail(fmt::format("{} has no console", isa.id));
    std::vector<std::string_view> names;
    for (const IoMode mode : isa.ioModes) {
        if (ioModeName(mode) == name) return mode;
        names.push_back(ioModeName(mode));
    }
    return fail(fmt::format("the console of {} has no mode {}, only {}", isa.id, inQuotes(name),
                            fmt::join(names, ", ")));
}

Result<std::vector<Cell>> parseInput(const Isa& isa, IoMode mode, std::string_view text) {
    text = withoutByteOrderMark(text);
    if (text.empty()) return std::vector<Cell>{};
    if (!isa.hasInput) return fail(fmt::format("{} has no instruction that reads input", isa.id));
    if (mode == IoMode::character) return parseTypedCharacters(isa, text);
    return parseTypedNumbers(isa, mode, text, [](const Isa& reader, std::int64_t number) {
        return fit(reader.cellRange, number);
    });
}

Result<std::vector<Cell>> parseOutput(const Isa& isa, IoMode mode, std::string_view text) {
    if (mode == IoMode::character) return parseTypedCharacters(isa, text);
    return parseTypedNumbers(isa, mode, text, [](const Isa& printer, std::int64_t number) {
        const bool isPrinted =
            printer.printsSign && number < 0 && number + printer.cellRange.most() + 1 >= 0;
        return (isPrinted ? Result<Word>{} : fit(printer.cellRange, number)).map([&](Word) -> Word {
            return outputOf(printer, number);
        });
    });
}

Cell outputOf(const Isa& isa, std::int64_t number) {
    // A message shows a negative number as it was written, even if the machine prints no sign.
    const Range range = isa.cellRange;
    const bool keepsSign =
        number < 0 && !range.isSigned && range.count <= OutputValue::mostCellValues;
    return OutputValue{static_cast<Cell>(wrap(range, number)),
                       keepsSign ? OutputValue::Style::negative : OutputValue::Style::plain}
        .pack(range.count);
}

std::int64_t numberShown(Range cellRange, Cell packed) {
    const auto [value, style] = OutputValue::unpack(packed, cellRange.count);
    if (style != OutputValue::Style::negative) return toNumber(cellRange, value);
    return value - static_cast<std::int64_t>(cellRange.count);
}

std::string OutputFormatter::format(std::span<const Cell> values) {
    std::string text;
    for (const Cell packed : values) {
        const auto [value, style] = OutputValue::unpack(packed, range_.count);
        if (mode_ == IoMode::character || style == OutputValue::Style::character) {
            appendCharacter(text, value);
        } else if (mode_ == IoMode::hex && style == OutputValue::Style::plain) {
            fmt::format_to(std::back_inserter(text), "{:0{}X}\n", value, hexDigits_);
        } else {
            text += std::to_string(numberShown(range_, packed)) + '\n';
        }
    }
    return text;
}

void OutputFormatter::appendByte(std::string& text, Cell value) {
    const auto byte = static_cast<unsigned char>(value);
    const auto flush = [&] { text += repairUtf8(std::exchange(bytes_, {})); };
    if (std::countl_one(byte) != 1 && !bytes_.empty()) flush();
    if (byte != 0) bytes_.push_back(static_cast<char>(byte));
    // The ones at the top of a character's first byte count its bytes.
    if (!bytes_.empty() &&
        std::ssize(bytes_) >= std::countl_one(static_cast<unsigned char>(bytes_[0])))
        flush();
}

void OutputFormatter::appendCharacter(std::string& text, Cell unit) {
    if (isUtf8_) return appendByte(text, unit);
    const auto append = [&](char32_t point) { text += toUtf8({&point, 1}); };
    const bool isHigh = unit >= 0xD800 && unit < 0xDC00;
    const bool isLow = unit >= 0xDC00 && unit < 0xE000;
    const Cell high = std::exchange(highSurrogate_, isHigh ? unit : Cell{});
    if (high != 0 && isLow) {
        append(0x10000 + ((high - 0xD800U) << 10U) + (unit - 0xDC00U));
        return;
    }
    // `toUtf8` turns a surrogate that has no partner into U+FFFD.
    if (high != 0) append(high);
    if (unit != 0 && !isHigh) append(unit);
}

}  // namespace steplab
