#include "core/assembler/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/assembler/analysis.hpp"
#include "core/assembler/assembler.hpp"
#include "core/assembler/code_map.hpp"
#include "core/assembler/linker.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/statement.hpp"
#include "core/isa/console.hpp"
#include "core/isa/values.hpp"
#include "core/text/encoding.hpp"

namespace steplab {
namespace {

using namespace assembler;

std::string isaComment(const Isa& isa) {
    return fmt::format("{} isa: {}\n", isa.syntax->comments.front(),
                       isa.isBuiltIn ? isa.id : isa.fileName);
}

/// Writes the comments that stand in for options. `first` is the first cell that the text fills.
/// Defaults are left out, unless later comments have to be overridden.
std::string optionsHeader(const Program& program, Address first, bool overrides = false) {
    const Isa& isa = *program.isa;
    const std::string_view comment = isa.syntax->comments.front();
    std::string text = isaComment(isa);
    if (!isa.ioModes.empty() && (overrides || program.io != isa.ioModes.front())) {
        text += fmt::format("{} io: {}\n", comment, ioModeName(program.io));
    }
    if (overrides || (first != isa.origin && !isa.syntax->hasBlocks)) {
        text += fmt::format("{} origin: {}\n", comment, formatAddress(isa, first));
    }
    if (overrides || program.entry != isa.entry.value_or(first)) {
        text += fmt::format("{} entry: {}\n", comment, formatAddress(isa, program.entry));
    }
    if (program.ignoresPrivilege) text += fmt::format("{} ignore-privilege: yes\n", comment);
    return text;
}

std::size_t displayWidth(std::string_view line) {
    std::size_t width = 0;
    for (const char32_t c : toCharacters(line)) width += c == '\t' ? 8 - width % 8 : 1;
    return width;
}

struct CommentedLine {
    std::string code;
    std::string comment;
    const LineSpan* cells{};
};

/// Returns nothing if the line ends inside a string, which a comment would become a part of.
std::optional<CommentedLine> splitAtComment(const Isa& isa, std::string_view text,
                                            const LineSpan& cells) {
    AssemblyLog log{true};
    if (parseStatement(isa, SourceLine{1, text}, log).endsInString) return std::nullopt;
    const std::vector<SemanticToken> semanticTokens = log.takeSemanticTokens();
    const bool hasComment =
        !semanticTokens.empty() && semanticTokens.back().kind == SemanticToken::Kind::comment;
    const std::u32string line = toCharacters(text);
    const std::size_t at =
        hasComment ? static_cast<std::size_t>(semanticTokens.back().span.column - 1) : line.size();
    std::string code = toUtf8(line.substr(0, at));
    code.erase(code.find_last_not_of(" \t") + 1);
    return CommentedLine{std::move(code), toUtf8(line.substr(at)), &cells};
}

/// Each line's address and machine code go between its statement and its own comment.
std::string annotateSource(const Program& program) {
    constexpr std::size_t widestAligned = 48;
    const std::vector<std::string_view> lines = splitLines(program.source);
    std::map<std::size_t, CommentedLine> statements;
    std::size_t column = 0;
    for (const LineSpan& span : program.lines) {
        const auto index = static_cast<std::size_t>(span.line - 1);
        std::optional<CommentedLine> line = splitAtComment(*program.isa, lines[index], span);
        if (!line) continue;
        statements[index] = std::move(*line);
        const std::size_t width = displayWidth(statements[index].code);
        if (width <= widestAligned) column = std::max(column, width);
    }
    std::string text;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        const auto found = statements.find(index);
        if (found == statements.end()) {
            text.append(lines[index]).push_back('\n');
            continue;
        }
        const auto& [code, comment, cells] = found->second;
        text += fmt::format(
            "{}{:{}}{} {}{}{}\n", code, "", column - std::min(column, displayWidth(code)) + 2,
            program.isa->syntax->comments.front(), writeMachineCode(program, *cells),
            comment.empty() ? "" : "  ", comment);
    }
    return text;
}

std::string listSource(const Program& program) {
    const std::string body = annotateSource(program);
    const std::string named = isaComment(*program.isa);
    std::string text = body.starts_with(named) ? body : named + body;
    const Assembly assembly = assemble("", text, {.isa = program.isa});
    const Program again = ownPart(assembly.program);
    if (!assembly.firstError() && again.origin == program.origin && again.entry == program.entry &&
        again.io == program.io && again.cells == program.cells) {
        return text;
    }
    // The text alone assembles differently, so comments must stand in for the options.
    const auto first = std::ranges::min_element(program.lines, {}, &LineSpan::line);
    return optionsHeader(program, first->address, true) + body;
}

}  // namespace

std::string listingHeader(const Program& image) {
    return optionsHeader(image, image.origin);
}

std::vector<LineSpan> codeLinesOfImage(const Program& program) {
    // A stored program has only its listing's lines, so the text is read again.
    const Program image = ownPart(program);
    const Analysis analysis =
        analyse(image.path, image.source, {.isa = image.isa, .origin = image.origin});
    const Program& again = analysis.assembly.program;
    if (again.origin != image.origin || again.cells != image.cells) return {};

    std::vector<LineSpan> lines;
    for (const LineSpan& own : analysis.sourceLines) {
        auto listed = std::ranges::lower_bound(image.lines, own.address, {}, &LineSpan::address);
        for (; listed != image.lines.end() && listed->address < own.address + own.cells; ++listed) {
            if (!listed->isCode) continue;
            lines.push_back({own.line, listed->address, listed->cells, true});
            break;
        }
    }
    std::ranges::stable_sort(lines, {}, &LineSpan::line);
    return lines;
}

std::string writeListing(const Program& program) {
    if (program.listing) return *program.listing;
    const Program own = ownPart(program);
    return isImage(own) ? listImage(own).text : listSource(own);
}

}  // namespace steplab
