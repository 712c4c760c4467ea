#include "core/assembler/input_file.hpp"

#include <algorithm>

#include "core/assembler/image.hpp"
#include "core/assembler/image_words.hpp"
#include "core/assembler/statement.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {

std::string extensionOf(std::string_view path) {
    const std::size_t dot = path.find_last_of("./\\");
    return dot != path.npos && path[dot] == '.' ? lowerCased(path.substr(dot)) : std::string{};
}

namespace {

enum class LineKind : std::uint8_t { unclear, statement, cells };

bool looksLikeCells(const Isa& isa, ImageWords words) {
    const auto isCell = [&](const ImageWord& word) {
        return !word.digits.empty() || word.text == isa.syntax->textImage.blank;
    };
    // Short words of the letters A to F are names more often than numbers.
    const auto isTelling = [&](const ImageWord& word) {
        return hasFullWidth(isa, word) || !std::ranges::all_of(word.text, isAsciiLetter);
    };
    return (std::ranges::all_of(words, isCell) && std::ranges::any_of(words, isTelling)) ||
           (isCell(words[0]) && words[0].text.size() > 1 && resemblesNumber(words[0]));
}

LineKind kindOfLine(const Isa& isa, std::string_view text) {
    AssemblyLog ignored;
    const SourceLine line{1, text};
    std::vector<ImageWord> words = splitImageLine(isa, line, ignored);
    const bool beginsWithDigit = !words.empty() && isAsciiDigit(words[0].text.front());
    const auto isFull = [&](const ImageWord& word) { return hasFullWidth(isa, word); };
    // A remark may read like an instruction.
    if (isa.syntax->textImage.hasRemarks && words.size() > 1 && words[0].isAddress &&
        isFull(words[1]))
        return LineKind::cells;
    // In `21 DB` the second word is no directive.
    if (beginsWithDigit && std::ranges::all_of(words, isFull) && words.size() > 1)
        return LineKind::cells;
    std::erase_if(words, [](const ImageWord& word) { return word.isAddress; });

    const Statement statement = parseStatement(isa, line, ignored);
    if (statement.operation && isa.opcodes->find(statement.operation->text))
        return LineKind::statement;
    // `face,` is a label, although it is all hex digits.
    if (words.empty() || (!statement.operation && isAsciiLetter(words[0].text.front())))
        return LineKind::unclear;
    const auto isKeyword = [&](const ImageWord& word) {
        return !isFull(word) && isa.opcodes->find(word.text);
    };
    if (std::ranges::any_of(words, isKeyword)) return LineKind::statement;
    // In `01 OUTPT` a mistyped instruction follows an address.
    if (statement.address && words.size() > 1 && !isFull(words[0]) && words[1].digits.empty() &&
        !resemblesNumber(words[1]))
        return LineKind::unclear;
    return looksLikeCells(isa, words) ? LineKind::cells : LineKind::unclear;
}

}  // namespace

bool isTextImage(const Isa& isa, const InputFile& file) {
    constexpr int linesEnough = 64;
    int statements = 0;
    int cells = 0;
    for (const std::string_view line : file.lines) {
        if (statements + cells == linesEnough) break;
        const LineKind kind = kindOfLine(isa, line);
        statements += kind == LineKind::statement ? 1 : 0;
        cells += kind == LineKind::cells ? 1 : 0;
    }
    if (cells != statements) return cells > statements;
    const TextImageFormat& format = isa.syntax->textImage;
    return !file.extension.empty() &&
           (file.extension == format.extension || file.extension == format.bitsExtension);
}

void readCells(const InputFile& file, std::optional<Address> start, Program& program,
               AssemblyLog& log) {
    const Address origin = start.value_or(program.isa->origin);
    if (file.isBinary) {
        readBinaryImage(file.bytes, file.extension, origin, program, log);
    } else if (isTextImage(*program.isa, file)) {
        readTextImage(file.lines, origin, program, log);
    } else {
        assembleSource(file.lines, start, program, log);
    }
}

}  // namespace steplab::assembler
