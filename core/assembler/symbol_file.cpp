#include "core/assembler/symbol_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/assembler/image.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/source_line.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::assembler {
namespace {

void readSymbolLines(Program& table, AssemblyLog& log) {
    const Isa& isa = *table.isa;
    bool hasHeading = false;
    for (int number = 0; const std::string_view text : splitLines(table.source)) {
        const SourceLine line{++number, text};
        const std::string_view plain = line.plain();
        const std::size_t begin = plain.find_first_not_of("/ ");
        if (begin == plain.npos) continue;
        const std::vector<std::string> words = splitList(line.text(begin, plain.size()), ' ');
        const Span span = line.span(begin, plain.size());
        const auto address = words.size() == 2 ? readDigits(words[1], 16) : std::nullopt;
        if (address && *address >= isa.cellCount) {
            log.error(span, notAnAddress(isa, words[1]));
        } else if (address) {
            if (table.symbols.size() == maxSymbols) {
                return log.error(span,
                                 fmt::format("a program may have {} labels at most", maxSymbols));
            }
            table.symbols.push_back({.name = words[0], .value = *address, .line = number});
        } else if (!trimmed(plain).starts_with("//")) {
            return log.error(span, "expected a label and its address in hex, as in '// LOOP 3002'");
        }
        hasHeading = hasHeading || equalsIgnoringCase(words[0], "symbol");
    }
    if (!hasHeading && table.symbols.empty())
        log.warning(AssemblyLog::wholeFile, "this file holds no labels");
}

}  // namespace

Assembly readSymbolFile(const IsaPtr& isa, const LoadedFile& file) {
    Program table{isa};
    table.path = file.path;
    AssemblyLog log;
    if (!hasOriginFirst(*isa)) {
        log.warning(AssemblyLog::wholeFile,
                    fmt::format("this is ignored: {} has no symbol files", isa->id));
    } else if (Result<std::string> text = decodeText(file.bytes)) {
        table.source = std::move(*text);
        readSymbolLines(table, log);
    } else {
        log.error(AssemblyLog::wholeFile, text.error().message);
    }
    return {std::move(table), log.takeDiagnostics()};
}

std::string writeSymbolFile(const Program& program) {
    std::string text =
        "// Symbol table\n"
        "// Scope level 0:\n"
        "//\tSymbol Name       Page Address\n"
        "//\t----------------  ------------\n";
    for (const Symbol& symbol : program.symbols) {
        if (symbol.file != 0 || symbol.kind == Symbol::Kind::constant) continue;
        text += fmt::format("//\t{:<16}  {:04X}\n", symbol.name, symbol.value);
    }
    return text + "\n";
}

}  // namespace steplab::assembler
