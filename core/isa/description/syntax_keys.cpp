#include <fmt/format.h>

#include <algorithm>

#include "core/isa/description/readers.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::description {
namespace {

std::string readSigns(const TomlValue& value) {
    std::string signs = readLine(value, 4);
    const auto isSign = [](char c) { return c > ' ' && c <= '~' && digitValue(c) >= 36; };
    if (!std::ranges::all_of(signs, isSign)) value.rejectType("punctuation, such as \";\"");
    return signs;
}

/// The common syntax has three signs for a comment. One that an instruction uses, as in `add #N`,
/// is left out.
std::vector<std::string> readComments(const TomlValue& file) {
    std::vector<std::string> signs;
    for (const TomlValue& sign : readList(file, "comments")) signs.push_back(readSigns(sign));
    if (!signs.empty()) return signs;
    signs = {";", "#", "//"};
    for (const TomlValue& row : file.tables("instruction")) {
        const std::string& syntax = row.require("each [[instruction]]", "syntax").string();
        std::erase_if(signs,
                      [&](auto& sign) { return sign != "//" && syntax.find(sign) != syntax.npos; });
    }
    return signs;
}

void checkRowsAreFields(const TomlValue& file) {
    const auto isPart = [](char c) { return isWordCharacter(c) || c == ',' || isAsciiSpace(c); };
    for (const TomlValue& row : file.tables("instruction")) {
        const TomlValue& usage = row.require("each [[instruction]]", "syntax");
        if (std::ranges::all_of(usage.string(), isPart)) continue;
        usage.reject(
            "with style = \"fields\" only commas stand between operands; style = \"tokens\" allows "
            "other signs");
    }
}

/// `name` is a part of the value's string.
std::size_t readRegisterIndex(const TomlValue& value, std::string_view name, const Isa& isa) {
    if (const auto place = findRegister(isa, name)) return place->index;
    std::vector<std::string_view> names;
    for (const Register& reg : isa.registers) names.emplace_back(reg.name);
    value.rejectPart(name, fmt::format("there is no register {}; {}", inQuotes(name),
                                       suggestOneOf(name, names)));
}

/// The value is one register, or a run of them such as `r0-r7`.
void addRegisterChoices(const TomlValue& value, const Isa& isa, Operand& operand) {
    const std::string_view text = value.string();
    const std::size_t dash = text.find('-');
    const std::size_t first = readRegisterIndex(value, trimmed(text.substr(0, dash)), isa);
    const std::size_t last =
        dash == text.npos ? first : readRegisterIndex(value, trimmed(text.substr(dash + 1)), isa);
    if (last < first) value.reject("name the registers in the order of their [[register]]s");
    for (std::size_t index = first; index <= last; ++index) {
        operand.choices.push_back({isa.registers[index].name});
    }
    if (operand.choices.size() > maxListLength) {
        value.reject(fmt::format("an operand may have at most {} choices", maxListLength));
    }
}

Operand::Choice readChoice(const TomlValue& value) {
    if (!value.is<TomlValue::Table>()) return {readWord(value)};
    value.allowOnly("a choice", {"name", "meaning"});
    return {readWord(value.require("a choice", "name")), readLineOr(value, "meaning")};
}

Operand readOperand(const TomlValue& table, const Isa& isa) {
    constexpr std::string_view what = "each [[operand]]";
    table.allowOnly("an [[operand]]", {"name", "letter", "kind", "choices"});
    const TomlValue& letter = table.require(what, "letter");
    if (letter.string().size() != 1 || letter.string() < "a" || letter.string() > "z") {
        letter.rejectType("one small letter, such as \"x\"");
    }
    Operand operand{.name = readIdentifier(table.require(what, "name")),
                    .letter = letter.string().front(),
                    .kind = static_cast<Operand::Kind>(readOneOf(
                        table.require(what, "kind"), {"register", "choice", "address", "link",
                                                      "offset", "value", "natural", "integer"}))};
    if (operand.kind != Operand::Kind::reg && operand.kind != Operand::Kind::choice) {
        const TomlValue* choices = table.find("choices");
        if (choices && !choices->asList().empty()) {
            choices->reject("only an operand of kind \"register\" or \"choice\" has choices");
        }
        return operand;
    }
    for (const TomlValue& choice : readList(table, "choices")) {
        if (operand.kind == Operand::Kind::reg) {
            addRegisterChoices(choice, isa, operand);
        } else {
            operand.choices.push_back(readChoice(choice));
        }
    }
    if (operand.choices.empty()) {
        table.reject("this operand needs `choices`: what its field stands for, from 0 up");
    }
    return operand;
}

std::vector<Directive> commonDirectives(const Isa& isa) {
    using enum Directive::Kind;
    const std::string fill = "One cell for each value, or for each character of a string";
    const Directive byte{".byte VALUE, ...", data, fill};
    const Directive word{".word VALUE, ...", data, fill};
    return {{".org ADDRESS", origin, "Put what follows at ADDRESS"},
            {".equ NAME, VALUE", constant, "Give VALUE a name"},
            isa.cellBytes() > 1 ? word : byte,
            isa.cellBytes() > 1 ? byte : word,
            {".space COUNT", space, "Reserve COUNT cells and leave them unset"}};
}

Directive readDirective(const TomlValue& table) {
    constexpr std::string_view what = "each [[directive]]";
    table.allowOnly("a [[directive]]",
                    {"syntax", "kind", "meaning", "radix", "optional", "ends_strings"});
    const TomlValue& usage = table.require(what, "syntax");
    Directive directive{
        .usage = readLine(usage),
        .kind = static_cast<Directive::Kind>(readOneOf(
            table.require(what, "kind"), {"origin", "constant", "data", "space", "end", "string"})),
        .meaning = readLineOr(table, "meaning"),
        .radix = readRadix(table.find("radix"), {8, 10, 16}, 0),
        .isValueOptional = readFlag(table, "optional"),
        .endsStrings = readFlag(table, "ends_strings")};
    if (!std::ranges::all_of(directive.name(), isWordCharacter) ||
        directive.usage.find('`') != std::string::npos) {
        usage.rejectType("one word, followed by what it takes, as in \"DAT VALUE\"");
    }
    return directive;
}

void readDirectives(const TomlValue& file, const Isa& isa, AssemblySyntax& syntax) {
    const bool hasConstants = syntax.style == AssemblySyntax::Style::tokens;
    for (const TomlValue& table : readTables(file, "directive")) {
        const Directive& directive = syntax.directives.emplace_back(readDirective(table));
        if (!hasConstants && directive.kind == Directive::Kind::constant) {
            table.reject("a constant takes two operands, so it needs style = \"tokens\"");
        }
        if (syntax.style == AssemblySyntax::Style::words &&
            directive.kind == Directive::Kind::string) {
            table.reject("with style = \"words\" a line cannot hold a string");
        }
    }
    if (syntax.directives.empty()) {
        syntax.directives = commonDirectives(isa);
        std::erase_if(syntax.directives, [&](const Directive& directive) {
            return !hasConstants && directive.kind == Directive::Kind::constant;
        });
    }
    if (syntax.hasBlocks &&
        std::ranges::count(syntax.directives, Directive::Kind::end, &Directive::kind) == 0) {
        file.find("blocks")->reject("blocks need a [[directive]] of kind \"end\"");
    }
    // A listing is written with the first directive of each of these kinds.
    for (const Directive::Kind kind : {Directive::Kind::origin, Directive::Kind::data}) {
        const auto first = std::ranges::find(syntax.directives, kind, &Directive::kind);
        if (first == syntax.directives.end() || (first->radix != 0 && first->radix != isa.radix)) {
            file.find("directive")
                ->reject(fmt::format(
                    "the directives need one of kind \"origin\" and one of kind \"data\", and the "
                    "first of each must take numbers in radix {}",
                    isa.radix));
        }
    }
}

std::string readExtension(const TomlValue& value) {
    std::string extension = lowerCased(readWord(value));
    if (!extension.starts_with('.')) extension.insert(0, ".");
    if (extension.size() == 1 || extension.find_first_of(".$", 1) != extension.npos ||
        extension == ".toml") {
        value.rejectType("the end of a program's file name, such as \".asm\"");
    }
    return extension;
}

std::string readMagic(const TomlValue& table) {
    std::string magic;
    for (const TomlValue& byte : readList(table, "magic")) {
        magic += byte.is<std::string>() ? readLine(byte)
                                        : std::string{static_cast<char>(readCount(byte, 0, 255))};
    }
    return magic;
}

/// Reads a flag of a format that keeps an origin in one of its words.
bool readOriginFlag(const TomlValue& table, std::string_view key, const Isa& isa) {
    const bool isSet = readFlag(table, key);
    if (isSet && (!isa.cellRange.isOfBits() || isa.cellRange.count < isa.cellCount)) {
        table.find(key)->reject("this needs cells of bits that can hold every address");
    }
    return isSet;
}

BinaryImageFormat readBinaryFormat(const TomlValue& table, const Isa& isa) {
    table.allowOnly("a [[binary]]", {"extension", "big_endian", "padding", "memory_dump",
                                     "origin_first", "magic", "records"});
    const TomlValue* padding = table.find("padding");
    return {.extension = readExtension(table.require("each [[binary]]", "extension")),
            .isBigEndian = readFlag(table, "big_endian"),
            .padding = padding ? readCount(*padding, 0, 7) : 0,
            .isMemoryDump = readFlag(table, "memory_dump"),
            .hasOriginFirst = readOriginFlag(table, "origin_first", isa),
            .magic = readMagic(table),
            .hasRecords = readOriginFlag(table, "records", isa)};
}

TextImageFormat readTextImageFormat(const TomlValue& table, const Isa& isa) {
    table.allowOnly("[image]",
                    {"extension", "cells_per_word", "blank", "title", "remarks", "always_listed",
                     "default_for_digits", "origin_first", "bits_extension"});
    TextImageFormat format{.blank = readLineOr(table, "blank"),
                           .mayHaveTitle = readFlag(table, "title"),
                           .hasRemarks = readFlag(table, "remarks"),
                           .isAlwaysListed = readFlag(table, "always_listed"),
                           .isDefaultForDigits = readFlag(table, "default_for_digits"),
                           .hasOriginFirst = readOriginFlag(table, "origin_first", isa)};
    if (const TomlValue* extension = table.find("bits_extension")) {
        if (!isa.cellRange.isOfBits()) extension->reject("this needs cells of bits");
        format.bitsExtension = readExtension(*extension);
    }
    if (const TomlValue* extension = table.find("extension")) {
        format.extension = readExtension(*extension);
    }
    if (const TomlValue* cells = table.find("cells_per_word")) {
        const bool isByte = isa.radix == 16 && isa.cellRange.count == 256;
        format.cellsPerWord = readCount(*cells, 1, isByte ? 2 : 1);
    }
    return format;
}

void readFileFormats(const TomlValue& file, const Isa& isa, AssemblySyntax& syntax) {
    for (const TomlValue& extension : readList(file, "extensions")) {
        syntax.extensions.push_back(readExtension(extension));
    }
    if (syntax.extensions.empty()) syntax.extensions = {".asm"};
    if (const TomlValue* image = file.find("image")) {
        syntax.textImage = readTextImageFormat(*image, isa);
    }
    for (const TomlValue& table : readTables(file, "binary")) {
        syntax.binaries.push_back(readBinaryFormat(table, isa));
    }
    for (const TomlValue& table : readTables(file, "unsupported")) {
        constexpr std::string_view what = "each [[unsupported]]";
        table.allowOnly("an [[unsupported]]", {"extension", "magic", "advice"});
        syntax.unsupportedFormats.push_back({readExtension(table.require(what, "extension")),
                                             readMagic(table),
                                             readLine(table.require(what, "advice"))});
    }
}

}  // namespace

AssemblySyntax readSyntax(const TomlValue& file, const Isa& isa) {
    const TomlValue* labelEnds = file.find("label_ends");
    AssemblySyntax syntax{.comments = readComments(file),
                          .labelEnds = labelEnds ? readSigns(*labelEnds) : ":",
                          .hasBareLabels = readFlag(file, "bare_labels"),
                          .hasDigitLabels = readFlag(file, "digit_labels"),
                          .labelsIgnoreCase = readFlag(file, "labels_ignore_case"),
                          .radix = readRadix(file.find("source_radix"), {10, 16}, 10),
                          .hasRadixSuffixes = readFlag(file, "radix_suffixes"),
                          .hasBareHex = readFlag(file, "bare_hex"),
                          .hasRadixPrefixes = readFlag(file, "radix_prefixes"),
                          .hasArithmetic = readFlag(file, "arithmetic"),
                          .hasBlockComments = readFlag(file, "block_comments"),
                          .hasBlocks = readFlag(file, "blocks"),
                          .referenceAssembler = readLineOr(file, "reference_assembler"),
                          .isDefaultDialect = readFlag(file, "default_dialect"),
                          .isRecommended = readFlag(file, "recommended")};
    if (const TomlValue* style = file.find("style")) {
        syntax.style =
            static_cast<AssemblySyntax::Style>(readOneOf(*style, {"tokens", "words", "fields"}));
    }
    const bool isFields = syntax.style == AssemblySyntax::Style::fields;
    if (syntax.hasRadixPrefixes && (!isFields || isa.radix != 16 || syntax.radix != 10 ||
                                    std::ranges::count(syntax.comments, "#") > 0)) {
        file.find("radix_prefixes")
            ->reject(
                "this needs style = \"fields\", radix = 16, source_radix = 10, and `comments` "
                "without #");
    }
    if (isFields) checkRowsAreFields(file);
    syntax.hasBareLabels = syntax.hasBareLabels || isFields;
    if (syntax.hasBareLabels && syntax.style == AssemblySyntax::Style::tokens) {
        file.find("bare_labels")->reject("labels with no colon need style = \"words\"");
    }
    if (syntax.hasBareHex &&
        (syntax.radix != 16 || std::max<std::uint64_t>(isa.cellCount, isa.cellRange.count) > 256)) {
        file.find("bare_hex")
            ->reject("this needs source_radix = 16, and addresses and cells of one byte");
    }
    if (const TomlValue* align = file.find("align")) syntax.alignment = readCount(*align, 1, 2);
    if (syntax.radix == 16 && isa.radix != 16) {
        file.find("source_radix")->reject("hex numbers in source need radix = 16");
    }
    for (const TomlValue& sign : readList(file, "word_comments")) {
        syntax.wordComments.push_back(readSigns(sign));
    }
    for (const TomlValue& table : readTables(file, "operand")) {
        Operand operand = readOperand(table, isa);
        if (std::ranges::count(syntax.operands, operand.name, &Operand::name) > 0) {
            table.find("name")->reject("there is an operand of this name already");
        }
        syntax.operands.push_back(std::move(operand));
    }
    readDirectives(file, isa, syntax);
    readFileFormats(file, isa, syntax);
    return syntax;
}

}  // namespace steplab::description
