#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/isa/description/readers.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/isa/values.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::description {
namespace {

constexpr std::string_view eachRow = "each [[instruction]]";

/// Compiles one row's syntax and pattern for encoding and decoding.
class FormatReader {
public:
    FormatReader(const TomlValue& table, const Isa& isa, const Instruction& row)
        : usage_{table.require(eachRow, "syntax")},
          pattern_{table.require(eachRow, "pattern")},
          isa_{isa},
          syntax_{*isa.syntax},
          format_{.instruction = &row} {}

    InstructionFormat read() && {
        checkCharacters();
        const Instruction& row = *format_.instruction;
        for (const std::string_view part :
             splitTableText(std::string_view{row.usage}.substr(row.mnemonic().size()))) {
            if (part != " " && part != ",") addPart(part);
        }
        const bool isOneWord =
            format_.parts.size() == format_.fields.size() && format_.parts.size() <= 1;
        if (syntax_.style == AssemblySyntax::Style::words && !isOneWord) {
            usage_.reject(
                "with style = \"words\" an instruction has one operand at most, and no "
                "other word or sign; style = \"tokens\" allows them");
        }
        readLength();
        readDigits();
        for (OperandField& field : format_.fields) finishField(field);
        return std::move(format_);
    }

private:
    /// Points at a part of the row's own copy of its syntax.
    [[noreturn]] void rejectUsage(std::string_view part, const std::string& message) const {
        const auto at = static_cast<std::size_t>(part.data() - format_.instruction->usage.data());
        usage_.rejectPart(trimmed(usage_.string()).substr(at, part.size()), message);
    }

    void checkCharacters() const {
        const std::string_view usage = format_.instruction->usage;
        const std::string_view mnemonic = format_.instruction->mnemonic();
        if (!std::ranges::all_of(mnemonic, isWordCharacter) || isAsciiDigit(mnemonic.front())) {
            rejectUsage(mnemonic,
                        "a syntax begins with a mnemonic of letters and digits, and then "
                        "a space");
        }
        for (std::size_t at = mnemonic.size(); at < usage.size(); ++at) {
            const std::string_view rest = usage.substr(at);
            if (std::ranges::any_of(syntax_.comments,
                                    [&](auto& sign) { return rest.starts_with(sign); })) {
                rejectUsage(rest, "this would start a comment; choose other `comments` at the top");
            }
            if (static_cast<unsigned char>(rest[0]) > '~' ||
                std::string_view{".$~'\"`"}.find(rest[0]) != rest.npos) {
                rejectUsage(rest,
                            "source cannot hold this sign between operands; use one such as "
                            "# [ ] ( ) @ or ->");
            }
        }
    }

    void addPart(std::string_view text) {
        format_.parts.push_back({text});
        const auto operand = std::ranges::find(syntax_.operands, text, &Operand::name);
        if (operand == syntax_.operands.end()) {
            // Of several words, a mistyped operand is most likely the first with a capital.
            const bool isPlain = isAsciiLetter(text[0]) && !findRegister(isa_, text);
            if (isPlain && lowerCased(plainWord_) == plainWord_) plainWord_ = text;
            return;
        }
        if (fieldWith(operand->letter)) {
            rejectUsage(text, fmt::format("another operand of this row has the letter {}; declare "
                                          "an [[operand]] with a letter of its own",
                                          operand->letter));
        }
        format_.parts.back().field = static_cast<int>(format_.fields.size());
        format_.fields.push_back({&*operand});
    }

    [[noreturn]] void rejectUnknownOperand() const {
        std::vector<std::string_view> names;
        for (const Operand& operand : syntax_.operands) names.emplace_back(operand.name);
        rejectUsage(plainWord_, fmt::format("there is no operand {}; {}", inQuotes(plainWord_),
                                            names.empty() ? "declare it in an [[operand]]"
                                                          : suggestOneOf(plainWord_, names)));
    }

    OperandField* fieldWith(char letter) {
        const auto field = std::ranges::find_if(format_.fields, [&](const OperandField& each) {
            return each.operand->letter == letter;
        });
        return field == format_.fields.end() ? nullptr : &*field;
    }

    void readLength() {
        const std::string& pattern = format_.instruction->pattern;
        const auto digits = std::ssize(toCharacters(pattern)) - std::ranges::count(pattern, ' ');
        int perCell = 0;
        for (std::uint32_t codes = 1; codes < isa_.codesPerCell; codes *= isa_.patternRadix)
            ++perCell;
        if (digits != perCell && digits != 2 * perCell) {
            const bool mayBeHex =
                isa_.patternRadix == 2 && (4 * digits == perCell || 2 * digits == perCell);
            pattern_.reject(fmt::format(
                "this pattern has {} digits in radix {}; write {} for one cell, or {} for two{}",
                digits, isa_.patternRadix, perCell, 2 * perCell,
                mayBeHex ? ", or put pattern_radix = 16 at the top" : ""));
        }
        format_.cells = digits == perCell ? 1 : 2;
    }

    void readDigits() {
        const std::string_view pattern = trimmed(pattern_.string());
        const MachineCode radix = isa_.patternRadix;
        MachineCode scale = 1;
        MachineCode ignoredBelow = 1;
        for (std::size_t at = pattern.size(); at-- > 0;) {
            const char digit = pattern[at];
            if (isAsciiSpace(digit)) continue;
            const bool isIgnored = digit == '-' || digit == '+';
            if (isIgnored) {
                format_.base += digit == '+' ? scale * (radix - 1) : 0;
            } else if (digit >= 'a' && digit <= 'z') {
                addFieldDigit(pattern.substr(at, 1), scale, ignoredBelow);
            } else if (digitValue(digit) < radix) {
                addFixedDigit(digitValue(digit), scale);
            } else {
                pattern_.rejectPart(pattern.substr(at, 1),
                                    fmt::format("this is no digit in radix {}; an operand's field "
                                                "is in small letters, and - is an ignored digit",
                                                radix));
            }
            ignoredBelow = isIgnored ? ignoredBelow * radix : 1;
            scale *= radix;
        }
    }

    void addFixedDigit(MachineCode digit, MachineCode scale) {
        std::vector<DigitRange>& opcode = format_.opcode;
        format_.base += digit * scale;
        if (opcode.empty() || opcode.back().scale * opcode.back().count != scale) {
            opcode.push_back({scale});
        }
        opcode.back().count *= isa_.patternRadix;
    }

    void addFieldDigit(std::string_view letter, MachineCode scale, MachineCode ignoredBelow) {
        OperandField* field = fieldWith(letter[0]);
        if (field == nullptr) rejectLetter(letter);
        if (field->digits.count == 1) {
            field->digits.scale = scale;
            field->withIgnoredDigits = {scale / ignoredBelow, ignoredBelow};
        } else if (field->digits.scale * field->digits.count != scale) {
            pattern_.rejectPart(
                letter, fmt::format("the digits of {} must stand together", field->operand->name));
        }
        field->digits.count *= isa_.patternRadix;
        field->withIgnoredDigits.count *= isa_.patternRadix;
    }

    [[noreturn]] void rejectLetter(std::string_view letter) const {
        if (!plainWord_.empty()) rejectUnknownOperand();
        std::vector<std::string> advice;
        for (const OperandField& field : format_.fields) {
            advice.push_back(fmt::format("{} has {}", field.operand->name, field.operand->letter));
        }
        if (digitValue(letter[0]) < isa_.patternRadix)
            advice.emplace_back("a hex digit is a capital");
        if (advice.empty())
            advice.emplace_back("add it to the syntax, or write - for an ignored digit");
        pattern_.rejectPart(letter, fmt::format("no operand of this row has the letter {}; {}",
                                                letter, fmt::join(advice, ", ")));
    }

    void finishField(OperandField& field) const {
        const Operand& operand = *field.operand;
        if (field.digits.count == 1) {
            pattern_.reject(fmt::format("the operand {} has no field; mark its digits with {}",
                                        operand.name, operand.letter));
        }
        if (operand.choices.size() > field.digits.count) {
            pattern_.reject(
                fmt::format("{} has {} choices, and its field holds only {}; give it "
                            "more digits",
                            operand.name, operand.choices.size(), field.digits.count));
        }
        if (operand.kind != Operand::Kind::reg) return;
        for (const Operand::Choice& choice : operand.choices) {
            field.registers.push_back(
                static_cast<std::uint8_t>(findRegister(isa_, choice.name)->index));
        }
    }

    const TomlValue& usage_;
    const TomlValue& pattern_;
    const Isa& isa_;
    const AssemblySyntax& syntax_;
    InstructionFormat format_;
    std::string_view plainWord_;  ///< This word of the syntax is no operand and no register.
};

Instruction readRowTexts(const TomlValue& table) {
    table.allowOnly("an [[instruction]]", {"syntax", "pattern", "meaning", "transfers", "flow",
                                           "overflow", "also_jumps", "string", "packed"});
    Instruction row{.usage = readLine(table.require(eachRow, "syntax")),
                    .pattern = readLine(table.require("a new [[instruction]]", "pattern")),
                    .meaning = readLineOr(table, "meaning"),
                    .alsoJumps = readFlag(table, "also_jumps")};
    // Whoever shows a meaning ends the sentence.
    if (row.meaning.ends_with('.')) row.meaning.pop_back();
    if (const TomlValue* flow = table.find("flow")) {
        row.flow = static_cast<Flow>(readOneOf(
            *flow, {"next", "skip", "branch", "jump", "call", "return", "halt", "trap", "exit"}));
    }
    return row;
}

/// The assembler must be able to tell each row from the others and from the directives.
void checkNameIsFree(const TomlValue& table, const Instruction& row, const AssemblySyntax& syntax,
                     std::map<std::string, int>& lines) {
    const TomlValue& usage = *table.find("syntax");
    const auto isSameName = [&](auto& it) { return equalsIgnoringCase(it.name(), row.mnemonic()); };
    if (std::ranges::any_of(syntax.directives, isSameName)) {
        usage.reject(fmt::format("{} is a directive already", inQuotes(row.mnemonic())));
    }
    const bool isWords = syntax.style == AssemblySyntax::Style::words;
    const auto [first, isNew] =
        lines.emplace(syntaxKey(isWords ? row.mnemonic() : row.usage), usage.position.line);
    if (isNew) return;
    usage.reject(fmt::format(
        "the row on line {} has this {} already; {}", first->second,
        isWords ? "mnemonic" : "syntax",
        isWords ? "to change a row of the base, give its whole syntax" : "remove one of the two"));
}

void readAliases(const TomlValue& table, const Isa& isa, AssemblySyntax& syntax) {
    std::vector<std::string_view> keywords;
    for (const Instruction& row : isa.instructions) keywords.push_back(row.mnemonic());
    for (const Directive& directive : syntax.directives) keywords.push_back(directive.name());
    const auto find = [&](std::string_view word) {
        return std::ranges::find_if(keywords,
                                    [&](auto it) { return equalsIgnoringCase(it, word); });
    };
    if (table.members().size() > maxInstructions) {
        table.rejectType(fmt::format("at most {} aliases", maxInstructions));
    }
    for (const TomlValue& alias : table.members()) {
        const std::string name = readWord({alias.key, {}, alias.keyPosition, "an alias"});
        if (find(name) != keywords.end()) {
            throw TomlError{alias.keyPosition, inQuotes(name) + " has a meaning already"};
        }
        const auto meant = find(alias.string());
        if (meant == keywords.end()) {
            alias.reject(fmt::format("there is no mnemonic or directive {}; {}",
                                     inQuotes(alias.string()),
                                     suggestOneOf(alias.string(), keywords)));
        }
        syntax.aliases.push_back({name, std::string{*meant}, table.key == "weak_aliases"});
    }
}

}  // namespace

void readTable(const TomlValue& file, Isa& isa, AssemblySyntax& syntax) {
    const std::span<const TomlValue> tables = readTables(file, "instruction", maxInstructions);
    if (tables.empty()) file.reject("a description needs at least one [[instruction]]");
    // The formats point at the rows, which must therefore stay where they are.
    isa.instructions.reserve(tables.size());
    std::vector<InstructionFormat> formats;
    std::map<std::string, int> lines;
    for (const TomlValue& table : tables) {
        readRow(file, table, [&] {
            const Instruction& row = isa.instructions.emplace_back(readRowTexts(table));
            formats.push_back(FormatReader{table, isa, row}.read());
            checkNameIsFree(table, row, syntax, lines);
        });
    }
    for (const std::string_view key : {"aliases", "weak_aliases"}) {
        if (const TomlValue* aliases = file.find(key)) readAliases(*aliases, isa, syntax);
    }
    isa.opcodes = std::make_shared<const OpcodeTable>(isa, std::move(formats));
}

}  // namespace steplab::description
