#include "core/assembler/notation.hpp"

#include <algorithm>

#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

struct RadixMark {
    std::string_view prefix;
    std::string_view suffix;
    unsigned radix{};
    bool isCommon{};
};

constexpr RadixMark radixMarks[] = {{"0x", "", 16, true}, {"0b", "", 2, true}, {"$", "", 16},
                                    {"", "h", 16},        {"", "b", 2},        {"", "d", 10}};

/// A longer word that begins with a letter, such as `add`, is a label.
std::optional<std::int64_t> readBareHex(std::string_view text) {
    constexpr std::size_t binaryDigits = 8;
    for (const auto& [suffix, radix] : {std::pair{"_h", 16U}, {"_d", 10U}, {"_b", 2U}}) {
        if (text.ends_with(suffix)) return readDigits(text.substr(0, text.size() - 2), radix);
    }
    if (text.size() > 2 && !isAsciiDigit(text.front())) return std::nullopt;
    const bool isTooLongForHex = text.size() == 3 && text.front() != '0';
    return readDigits(text, text.size() == binaryDigits ? 2 : isTooLongForHex ? 10 : 16);
}

/// Takes `#`, `x` or `b` off the front of the text, and returns the radix that it stands for.
unsigned takeRadixPrefix(std::string_view& text) {
    const char first = text.empty() ? ' ' : toAsciiLower(text.front());
    if (first == '#' || first == 'x' || first == 'b') text.remove_prefix(1);
    return first == 'x' ? 16 : first == 'b' ? 2 : 10;
}

/// Students also write `-x30`, `#+5`, `0x1F` and `#x1F`.
std::optional<std::int64_t> readPrefixed(std::string_view text) {
    std::optional<int> sign;
    const auto takeSign = [&] {
        if (sign || (!text.starts_with('-') && !text.starts_with('+'))) return;
        sign = text.front() == '-' ? -1 : 1;
        text.remove_prefix(1);
    };
    takeSign();
    if (text.starts_with('#')) text.remove_prefix(1);
    takeSign();
    if (text.starts_with('#')) return std::nullopt;
    if (text.size() > 1 && text[0] == '0' && isAsciiLetter(text[1])) text.remove_prefix(1);
    const unsigned radix = takeRadixPrefix(text);
    takeSign();
    const auto number = readDigits(text, radix);
    return number ? std::optional{sign.value_or(1) * *number} : std::nullopt;
}

}  // namespace

std::optional<std::int64_t> readDigits(std::string_view digits, unsigned radix) {
    if (digits.empty()) return std::nullopt;
    std::int64_t number = 0;
    for (const char digit : digits) {
        if (digitValue(digit) >= radix) return std::nullopt;
        number = std::min(number * radix + digitValue(digit), saturationLimit);
    }
    return number;
}

std::optional<std::int64_t> readSigned(std::string_view text, unsigned radix) {
    const bool isNegative = text.starts_with('-');
    if (isNegative || text.starts_with('+')) text.remove_prefix(1);
    if (radix == 16 && equalsIgnoringCase(text.substr(0, 2), "0x")) text.remove_prefix(2);
    const auto number = readDigits(text, radix);
    return number && isNegative ? -*number : number;
}

std::optional<std::int64_t> readLiteral(const AssemblySyntax& syntax, std::string_view text) {
    if (syntax.hasRadixPrefixes) return readPrefixed(text);
    const std::string lower = lowerCased(text);
    if (syntax.hasBareHex && !lower.starts_with("0x")) return readBareHex(lower);
    if (const auto number = readDigits(text, syntax.radix)) return number;
    for (const RadixMark& mark : radixMarks) {
        if (!mark.isCommon && !syntax.hasRadixSuffixes) continue;
        if (!lower.starts_with(mark.prefix) || !lower.ends_with(mark.suffix)) continue;
        const std::size_t length = text.size() - mark.prefix.size() - mark.suffix.size();
        if (const auto number = readDigits(text.substr(mark.prefix.size(), length), mark.radix)) {
            return number;
        }
    }
    return std::nullopt;
}

bool isStrictPrefixed(std::string_view text) {
    const unsigned radix = takeRadixPrefix(text);
    return readDigits(text.substr(text.starts_with('-') ? 1 : 0), radix).has_value();
}

std::string writeDecimal(const AssemblySyntax& syntax, std::int64_t number) {
    return (syntax.hasRadixPrefixes ? "#" : "") + std::to_string(number);
}

std::string writeAddress(const Isa& isa, Address address) {
    return isa.syntax->hasRadixPrefixes ? writeLiteral(isa, {isa.cellCount}, address.value)
                                        : formatAddress(isa, address);
}

std::string writeLabel(const AssemblySyntax& syntax, std::string_view name) {
    return std::string{name} + (syntax.hasBareLabels ? "" : syntax.labelEnds.substr(0, 1));
}

std::string writeChoice(const AssemblySyntax& syntax, const Operand& operand, std::size_t value) {
    const std::string& name = operand.choices[value].name;
    const bool isInCapitals =
        operand.kind == Operand::Kind::reg && syntax.style == AssemblySyntax::Style::fields;
    return isInCapitals ? upperCased(name) : name;
}

std::string writeLiteral(const Isa& isa, Range range, Word value) {
    std::string digits = formatDigits(isa, range, value);
    const std::size_t first = digits.starts_with('-') ? 1 : 0;
    if (isa.syntax->hasRadixPrefixes) return digits.insert(0, "x");
    if (isa.syntax->radix != isa.radix) return digits.insert(first, "0x");
    const bool mayBeBare = isa.syntax->hasBareHex && digits.size() <= 2;
    return isAsciiDigit(digits[first]) || mayBeBare ? digits : digits.insert(first, "0");
}

std::string writeData(const Isa& isa, std::span<const Cell> cells) {
    const Directive& directive = *isa.opcodes->firstDirective(Directive::Kind::data);
    std::string text{directive.name()};
    for (const Cell& cell : cells) {
        text += &cell == cells.data() ? " " : ", ";
        text += directive.radix == isa.radix ? formatDigits(isa, isa.cellRange, cell)
                                             : writeLiteral(isa, isa.cellRange, cell);
    }
    return text;
}

std::size_t digitsPerCell(const Isa& isa) {
    return formatDigits(isa, isa.cellRange, 0).size();
}

std::string notAnAddress(const Isa& isa, std::string_view text) {
    return inQuotes(text) + " is not an address: the last cell is " +
           formatAddressDigits(isa, Address{isa.cellCount - 1});
}

std::string writeCellDigits(const Isa& isa, std::span<const Cell> cells) {
    std::string text;
    for (std::size_t n = 0; n < cells.size(); ++n) {
        if (n > 0 && n % isa.syntax->textImage.cellsPerWord == 0) text += ' ';
        text += formatDigits(isa, isa.cellRange, cells[n]);
    }
    return text;
}

std::string writeMachineCode(const Program& program, const LineSpan& line) {
    constexpr std::uint32_t mostShown = 4;
    const std::string address = formatAddressDigits(*program.isa, line.address) + ":";
    if (program.kindAt(line.address) == CellKind::unset) return address;
    const auto cells = std::span{program.cells}.subspan(line.address - program.origin,
                                                        std::min(line.cells, mostShown));
    return address + " " + writeCellDigits(*program.isa, cells) +
           (line.cells > mostShown ? " ..." : "");
}

}  // namespace steplab::assembler
