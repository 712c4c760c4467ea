#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "core/assembler/encoder.hpp"
#include "core/assembler/image.hpp"
#include "core/assembler/image_words.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/memory_layout.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/source_line.hpp"
#include "core/assembler/statement.hpp"
#include "core/isa/instruction_format.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

class ImageReader {
public:
    ImageReader(Program& program, Address start, AddressColumn column, AssemblyLog& log)
        : program_{program},
          column_{column},
          isa_{*program.isa},
          format_{isa_.syntax->textImage},
          cellDigits_{digitsPerCell(isa_)},
          log_{log},
          layout_{isa_, start, log},
          needsOrigin_{format_.hasOriginFirst} {}

    void readLine(const SourceLine& line) {
        std::vector<ImageWord> words = splitImageLine(isa_, line, log_);
        if (words.empty()) return;
        const bool isTable = column_ != AddressColumn::none;
        if (std::exchange(isFirst_, false) && (format_.mayHaveTitle || isTable) && isTitle(words)) {
            const Span span = words.front().span.through(words.back().span);
            log_.warning(span, "this line is taken for a title and skipped");
            return;
        }
        if (isTable) words.front().isAddress = true;
        if (column_ == AddressColumn::likely) {
            log_.warning(words.front().span,
                         "the first column counts up, so it is taken for addresses; if it holds "
                         "cells, put two lines together");
            column_ = AddressColumn::certain;
        }
        const auto isDigit = [](const ImageWord& word) { return word.digits.size() == 1; };
        const ImageWords cells = ImageWords{words}.subspan(words.front().isAddress ? 1 : 0);
        isDigitByDigit_ = cells.size() % 4 == 0 && std::ranges::all_of(cells, isDigit);
        // A line may be a whole sentence, so only its first stray word is reported.
        const std::size_t errors = log_.errorCount();
        for (ImageWords rest = words; !rest.empty();) {
            const bool isProse = log_.errorCount() > errors && !resemblesNumber(rest.front());
            rest = rest.subspan(isProse ? 1 : readWord(rest));
        }
    }

    void readBits(const SourceLine& line) {
        const std::vector<ImageWord> words = splitImageLine(isa_, line, log_);
        for (const ImageWord& word : words) {
            if (word.isAddress) moveTo(word);
        }
        const std::string bits = bitsOf(words);
        if (bits.empty()) return;
        const auto perCell = static_cast<std::size_t>(std::countr_zero(isa_.cellRange.count));
        const Span span = words[words[0].isAddress ? 1 : 0].span.through(words.back().span);
        const std::optional<std::int64_t> number = readDigits(bits, 2);
        if (!number) {
            log_.error(span,
                       "this line may hold only the digits 0 and 1; a comment starts with ';'");
        } else if (bits.size() != perCell && bits.size() != 2 * perCell) {
            log_.error(span, fmt::format("this line has {} bits, and a word has {}", bits.size(),
                                         perCell));
        } else {
            put(*number, static_cast<std::uint32_t>(bits.size() / perCell), span);
        }
    }

    void finish() { layout_.finish(program_); }

private:
    /// Returns how many words it took.
    std::size_t readWord(ImageWords words) {
        const ImageWord& word = words.front();
        if (word.isAddress) {
            moveTo(word);
        } else if (word.text == format_.blank) {
            log_.warning(word.span, "this blank is read as 0; --set can fill it in");
            put("0", word.span);
        } else if (const std::size_t count = splitInstructionLength(words); count > 0) {
            std::string digits;
            for (const ImageWord& part : words.first(count)) digits += part.digits;
            if (digits.size() < wordDigits()) digits.insert(digits.size() - 1, "0");
            put(digits, word.span.through(words[count - 1].span));
            return count;
        } else if (!word.digits.empty() &&
                   (word.digits.size() <= cellDigits_ || word.digits.size() == wordDigits())) {
            put(word.digits, word.span, word.isNegative);
        } else {
            log_.error(
                word.span,
                fmt::format("{} is not a {} word of {} digits{}", inQuotes(word.text),
                            radixName(isa_.radix), wordDigits(),
                            resemblesNumber(word) ? "" : "; a comment starts with ';' or '//'"));
        }
        return 1;
    }

    std::size_t wordDigits() const { return cellDigits_ * format_.cellsPerWord; }

    /// Counts the words of an instruction that is written in parts, as in `2 0 A3`, or returns 0.
    std::size_t splitInstructionLength(ImageWords words) const {
        if (format_.cellsPerWord == 1 || words.front().digits.size() != 1) return 0;
        std::size_t digits = 0;
        std::size_t count = 0;
        for (const ImageWord& word : words) {
            if (word.digits.empty() || word.isAddress) return 0;
            digits += word.digits.size();
            ++count;
            // In `2 1 5` the last word is a whole cell.
            const bool endsShort = count == 3 && digits == 3 && !isDigitByDigit_;
            if (digits >= wordDigits() || endsShort) return digits <= wordDigits() ? count : 0;
        }
        return 0;
    }

    void moveTo(const ImageWord& word) {
        const auto address = readDigits(word.digits, isa_.radix);
        if (address && *address < isa_.cellCount && !word.isNegative) {
            log_.classify({word.span, SemanticToken::Kind::number});
            layout_.moveTo(Address{static_cast<std::uint32_t>(*address)});
            needsOrigin_ = false;
            return;
        }
        log_.error(word.span, notAnAddress(isa_, word.text));
    }

    void put(std::string_view digits, Span span, bool isNegative = false) {
        put(*readDigits(digits, isa_.radix) * (isNegative ? -1 : 1),
            digits.size() > cellDigits_ ? format_.cellsPerWord : 1, span);
    }

    void put(std::int64_t number, std::uint32_t count, Span span) {
        if (needsOrigin_) {
            needsOrigin_ = false;
            if (number >= isa_.cellCount)
                return log_.error(span, "the first word must be the address to load at");
            log_.classify({span, SemanticToken::Kind::number});
            return layout_.moveTo(Address{static_cast<std::uint32_t>(number)});
        }
        const auto address = layout_.claim(count, CellKind::unknown, span);
        if (!address) return;
        log_.classify({span, SemanticToken::Kind::cell, address->value});
        const std::optional<MachineCode> code =
            count > 1 ? number
                      : fitNumber(number, boundsOf(isa_.cellRange, isa_.radix), span, log_);
        layout_.write(*address, cellsOf(isa_, code.value_or(0), count));

        std::vector<LineSpan>& lines = program_.lines;
        const bool continues = !lines.empty() && lines.back().line == span.line &&
                               lines.back().address + lines.back().cells == *address;
        if (!continues) lines.push_back({span.line, *address, 0, true});
        lines.back().cells += count;
    }

    Program& program_;
    AddressColumn column_;
    const Isa& isa_;
    const TextImageFormat& format_;
    std::size_t cellDigits_;
    AssemblyLog& log_;
    MemoryLayout layout_;
    bool needsOrigin_;
    bool isFirst_ = true;
    bool isDigitByDigit_{};
};

}  // namespace

void readTextImage(std::span<const std::string_view> lines, Address start, Program& program,
                   AssemblyLog& log) {
    const Isa& isa = *program.isa;
    ImageReader reader{program, start, findAddressColumn(isa, lines), log};
    const bool isInBits = isWrittenInBits(isa, lines);
    int number = 0;
    BlockComments comments{*isa.syntax, log};
    for (const std::string_view text : lines) {
        if (log.isFull()) break;
        SourceLine line{++number, text};
        comments.blank(line);
        if (isInBits) {
            reader.readBits(line);
        } else {
            reader.readLine(line);
        }
    }
    comments.finish(number);
    reader.finish();
}

std::string writeTextImage(const Program& program, bool isInBits) {
    const Isa& isa = *program.isa;
    const Program own = ownPart(program);
    const std::size_t wordCells = isInBits ? 1 : isa.syntax->textImage.cellsPerWord;
    std::string text;
    const auto addWord = [&](std::span<const Cell> cells) {
        text += isInBits
                    ? fmt::format("{:0{}b}", cells.front(), std::countr_zero(isa.cellRange.count))
                    : writeCellDigits(isa, cells);
        text += '\n';
    };
    Address next = isa.origin;
    if (isa.syntax->textImage.hasOriginFirst) {
        next = own.origin;
        addWord(std::array{static_cast<Cell>(next.value)});
    }
    for (const LineSpan& line : own.lines) {
        if (line.address != next) text += formatAddressDigits(isa, line.address) + ":\n";
        next = line.address + line.cells;
        auto cells = std::span{own.cells}.subspan(line.address - own.origin, line.cells);
        while (!cells.empty()) {
            const auto word = cells.first(std::min(cells.size(), wordCells));
            addWord(word);
            cells = cells.subspan(word.size());
        }
    }
    return text;
}

}  // namespace steplab::assembler
