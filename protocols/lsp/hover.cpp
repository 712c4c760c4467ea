#include <fmt/format.h>

#include <algorithm>

#include "core/assembler/code_map.hpp"
#include "core/assembler/notation.hpp"
#include "core/isa/syntax.hpp"
#include "core/isa/values.hpp"
#include "protocols/lsp/document.hpp"

namespace steplab::lsp {
namespace {

using namespace assembler;

/// Labels can hold any punctuation, and must not become links or markup.
std::string asMarkdown(std::string_view text) {
    constexpr std::string_view special = "\\`*_[]<>&!~|$";
    std::string escaped;
    for (const char c : text) {
        if (special.find(c) != special.npos) escaped += '\\';
        escaped += c;
    }
    return escaped;
}

std::string describeInstruction(const Isa& isa, const Instruction& row, std::string_view meaning,
                                const std::vector<std::string>& transfers) {
    std::string text = fmt::format("`{}`\n\n{}.\n\n", row.usage, asMarkdown(meaning));
    for (const auto& transfer : transfers) text += fmt::format("- {}\n", asMarkdown(transfer));
    return text + fmt::format("\nEncoding in {}: `{}`", radixName(isa.patternRadix), row.pattern);
}

std::string describeRow(const Isa& isa, const Instruction& row) {
    std::vector<std::string> transfers;
    transfers.reserve(row.transfers.size());
    for (const Transfer& transfer : row.transfers) transfers.push_back(transfer.text);
    return describeInstruction(isa, row, row.meaning, transfers);
}

std::string describeCode(const Program& program, Address address) {
    const Disassembly shown = disassemble(program, address, loadedCells(program));
    if (!shown.instruction) return {};
    const auto loaded = program.origin + static_cast<std::uint32_t>(program.cells.size()) - address;
    return fmt::format(
        "{}  \nHere: `{}`",
        describeInstruction(*program.isa, *shown.instruction, shown.meaning,
                            describeTransfers(program, address, loadedCells(program))),
        writeMachineCode(program, {.address = address, .cells = std::min(shown.cells, loaded)}));
}

std::string describeSymbol(const Program& program, const Symbol& symbol) {
    const Isa& isa = *program.isa;
    const std::string name = "**" + asMarkdown(symbol.name) + "**";
    if (symbol.kind == Symbol::Kind::constant) return fmt::format("{} = {}", name, symbol.value);
    std::string text = fmt::format("{}: address {}", name, writeAddress(isa, symbol.address()));
    if (isa.radix != 10) text += fmt::format(" ({})", symbol.value);
    if (symbol.kind == Symbol::Kind::code) return text;
    if (symbol.cells > 1) return text + fmt::format(", {} cells", symbol.cells);
    if (program.kindAt(symbol.address()) == CellKind::unset) return text;
    const Cell first = program.cells[symbol.address() - program.origin];
    if (isa.syntax->hasRadixPrefixes) {
        return text +
               fmt::format(", starts as {} ({})", writeLiteral(isa, isa.cellRange, first),
                           writeDecimal(*isa.syntax, toNumber({isa.cellRange.count, true}, first)));
    }
    return text + fmt::format(", starts as {}", toNumber(isa.cellRange, first));
}

std::string describeRegister(const Register& reg) {
    return fmt::format("**{}**: {}. It holds {} values.", asMarkdown(reg.name),
                       asMarkdown(reg.meaning), reg.range.count);
}

std::string describeToken(const Document& document, const SemanticToken& token) {
    const Program& program = document.program();
    const LineSpan* cells = document.cellsOn(token.span.line);
    switch (token.kind) {
        case SemanticToken::Kind::mnemonic: {
            // A line that does not assemble still gets its table row.
            std::string text = cells ? describeCode(program, cells->address) : std::string{};
            return text.empty() ? describeRow(*program.isa, *token.instruction) : text;
        }
        case SemanticToken::Kind::directive:
            return fmt::format("`{}`\n\n{}.", token.directive->usage,
                               asMarkdown(token.directive->meaning));
        case SemanticToken::Kind::reg: return describeRegister(program.isa->registers[token.index]);
        case SemanticToken::Kind::definition:
        case SemanticToken::Kind::use: return describeSymbol(program, program.symbols[token.index]);
        case SemanticToken::Kind::choice: return cells ? describeCode(program, cells->address) : "";
        case SemanticToken::Kind::cell: {
            // The program's lines know where the instruction that holds this cell begins.
            const LineSpan* line = program.lineAt(Address{static_cast<std::uint32_t>(token.index)});
            return line && line->isCode ? describeCode(program, line->address) : "";
        }
        default: return {};
    }
}

}  // namespace

FeatureResult hover(const Document& document, const json::Field& params) {
    const SemanticToken* token = document.tokenAt(document.cursor(params["position"]));
    const std::string text = token ? describeToken(document, *token) : std::string{};
    if (text.empty()) return json::Value{};
    return json::Value{{"contents", {{"kind", "markdown"}, {"value", text}}},
                       {"range", document.range(token->span)}};
}

}  // namespace steplab::lsp
