#include "core/assembler/image_words.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

/// What the first words of an image's lines would be as addresses.
struct ColumnSurvey {
    std::size_t lines{};
    std::size_t linesWithCells{};
    std::size_t follows{};  ///< This many lines have the address at which the line before ended.
    std::int64_t first{};
    std::int64_t next{};
    bool isNarrower = true;  ///< Each address has fewer digits than the word after it.
    bool hasOneCellPerLine = true;
    bool hasHaltLine{};  ///< As cells, one of the lines would be a halt.

    /// Returns false if the line cannot be a row of a table.
    bool add(const Isa& isa, ImageWords words) {
        const auto isCells = [](const ImageWord& word) {
            return !word.digits.empty() && !word.isAddress;
        };
        const std::int64_t address = readDigits(words[0].digits, isa.radix).value_or(-1);
        if (!std::ranges::all_of(words, isCells) || address < next || address >= isa.cellCount)
            return false;

        std::int64_t cells = 0;
        for (const ImageWord& word : words.subspan(1)) {
            // These are the parts of one instruction, as in `2 1 05`.
            if (isa.syntax->textImage.cellsPerWord > 1 && !hasFullWidth(isa, word)) return false;
            cells +=
                word.digits.size() > digitsPerCell(isa) ? isa.syntax->textImage.cellsPerWord : 1;
        }
        if (lines++ == 0) first = address;
        follows += lines > 1 && address == next ? 1 : 0;
        next = address + std::max<std::int64_t>(cells, 1);
        if (cells == 0) return true;
        ++linesWithCells;
        hasOneCellPerLine = hasOneCellPerLine && cells == 1;
        isNarrower = isNarrower &&
                     words[0].digits.size() < std::max(digitsPerCell(isa), words[1].digits.size());
        const auto row = isa.opcodes->decode(
            static_cast<Cell>(address), static_cast<Cell>(*readDigits(words[1].digits, isa.radix)));
        hasHaltLine = hasHaltLine || (row && row->isExactHalt());
        return true;
    }
};

/// Keeps an address and one word. A line that begins as prose is a remark as a whole.
void dropRemark(std::vector<ImageWord>& words, AssemblyLog& log) {
    const ImageWord& first = words.front();
    const bool isCells =
        resemblesNumber(first) || (!first.digits.empty() && (first.isAddress || words.size() == 1));
    const std::size_t kept = isCells ? (first.isAddress ? 2 : 1) : 0;
    if (words.size() <= kept) return;
    log.classify({words[kept].span.through(words.back().span), SemanticToken::Kind::comment});
    words.resize(kept);
}

}  // namespace

std::vector<ImageWord> splitImageLine(const Isa& isa, const SourceLine& line, AssemblyLog& log) {
    const std::string_view plain = line.plain().substr(0, line.plain().find_first_of(";#/"));
    log.classify({line.span(plain.size(), line.plain().size()), SemanticToken::Kind::comment});
    std::vector<ImageWord> words;
    for (std::size_t at = 0; (at = plain.find_first_not_of(" ,|", at)) != plain.npos;) {
        const std::size_t end = std::min(plain.find_first_of(" ,|:", at + 1), plain.size());
        const std::size_t next = plain.find_first_not_of(' ', end);
        ImageWord& word = words.emplace_back(ImageWord{line.text(at, end), line.span(at, end)});
        const bool hasPrefix = isa.radix == 16 && lowerCased(word.text).starts_with("0x");
        const bool hasLetter =
            isa.syntax->hasRadixPrefixes && toAsciiLower(word.text.front()) == 'x';
        word.digits = word.text.substr(hasPrefix ? 2 : hasLetter ? 1 : 0);
        const bool hasSign =
            hasSignAndMagnitude(isa.cellRange) && word.digits.find_first_of("+-") == 0;
        if (!readDigits(std::string_view{word.digits}.substr(hasSign ? 1 : 0), isa.radix)) {
            word.digits.clear();
        }
        word.isNegative = word.digits.starts_with('-');
        if (hasSign) word.digits.erase(0, 1);
        word.isAddress = next != plain.npos && plain[next] == ':';
        at = word.isAddress ? next + 1 : end;
    }
    if (isa.syntax->textImage.hasRemarks && !words.empty()) dropRemark(words, log);
    return words;
}

bool resemblesNumber(const ImageWord& word) {
    return isAsciiDigit(word.text.front()) ||
           (word.text.size() == 4 && std::ranges::count_if(word.text, isAsciiDigit) >= 2);
}

bool isTitle(ImageWords words) {
    const auto isProse = [](const ImageWord& word) { return word.digits.empty(); };
    const auto isCode = [](const ImageWord& word) {
        return !word.digits.empty() && word.text.size() >= 4 && resemblesNumber(word);
    };
    return !resemblesNumber(words.front()) && std::ranges::any_of(words, isProse) &&
           std::ranges::none_of(words, isCode);
}

bool hasFullWidth(const Isa& isa, const ImageWord& word) {
    const std::size_t digits = digitsPerCell(isa);
    return word.digits.size() == digits ||
           word.digits.size() == digits * isa.syntax->textImage.cellsPerWord;
}

std::string bitsOf(ImageWords words) {
    std::string bits;
    for (const ImageWord& word : words) bits += word.isAddress ? "" : word.text;
    return bits;
}

bool isWrittenInBits(const Isa& isa, std::span<const std::string_view> lines) {
    if (!isa.cellRange.isOfBits()) return false;
    const auto perCell = static_cast<std::size_t>(std::countr_zero(isa.cellRange.count));
    std::size_t linesOfBits = 0;
    for (const std::string_view line : lines) {
        AssemblyLog ignored;
        const std::string bits = bitsOf(splitImageLine(isa, SourceLine{1, line}, ignored));
        if (bits.empty()) continue;
        if (!readDigits(bits, 2) || (bits.size() != perCell && bits.size() != 2 * perCell))
            return false;
        // An origin in bits is sign enough, so a later line with a mistake gets a fitting error.
        if (isa.syntax->textImage.hasOriginFirst) return true;
        ++linesOfBits;
    }
    return linesOfBits > 1;
}

AddressColumn findAddressColumn(const Isa& isa, std::span<const std::string_view> lines) {
    if (isa.syntax->textImage.hasOriginFirst) return AddressColumn::none;
    ColumnSurvey column;
    bool mayBeTitle = true;
    for (const std::string_view line : lines) {
        AssemblyLog ignored;
        const std::vector<ImageWord> words = splitImageLine(isa, SourceLine{1, line}, ignored);
        if (words.empty() || (std::exchange(mayBeTitle, false) && isTitle(words))) continue;
        if (!column.add(isa, words)) return AddressColumn::none;
    }
    // A table may have gaps, but most of its addresses count up.
    if (column.linesWithCells < 2 || 2 * column.linesWithCells < column.lines ||
        2 * column.follows < column.lines - 1) {
        return AddressColumn::none;
    }
    if (column.isNarrower) return AddressColumn::certain;
    if (column.first == isa.origin.value) {
        return column.follows >= 2 || !column.hasOneCellPerLine ? AddressColumn::certain
                                                                : AddressColumn::likely;
    }
    // Loading one register after another counts up too, but such a program goes on to its halt.
    return column.follows >= 3 && !column.hasHaltLine ? AddressColumn::likely : AddressColumn::none;
}

}  // namespace steplab::assembler
