#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "core/assembler/address_column.hpp"
#include "core/assembler/block_structure.hpp"
#include "core/assembler/encoder.hpp"
#include "core/assembler/field_style.hpp"
#include "core/assembler/input_file.hpp"
#include "core/assembler/limits.hpp"
#include "core/assembler/memory_layout.hpp"
#include "core/assembler/misspellings.hpp"
#include "core/assembler/notation.hpp"
#include "core/assembler/statement.hpp"
#include "core/assembler/weak_aliases.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab::assembler {
namespace {

/// A statement, and what the passes have learnt about it.
struct ResolvedStatement {
    Statement statement;
    const Keyword* keyword{};
    std::vector<std::size_t> labels;
    std::vector<Tokens> values;         ///< Only a directive has these.
    std::optional<OperandMatch> match;  ///< Only an instruction has this.
    std::optional<Address> address;

    std::uint32_t cells{};

    bool is(Directive::Kind kind) const { return keyword && keyword->is(kind); }
    bool isData() const { return is(Directive::Kind::data) || is(Directive::Kind::string); }
    /// A second value of a directive that reserves cells fills them.
    bool isFilledSpace() const { return is(Directive::Kind::space) && values.size() > 1; }
};

class TwoPassAssembler {
public:
    TwoPassAssembler(Program& program, std::optional<Address> start, AssemblyLog& log)
        : program_{program},
          isa_{*program.isa},
          opcodes_{*isa_.opcodes},
          log_{log},
          symbols_{isa_, log},
          encoder_{isa_, symbols_, log},
          directives_{isa_, symbols_, log},
          layout_{isa_, start.value_or(isa_.origin), log},
          isOriginGiven_{start.has_value()} {}

    void run(std::span<const std::string_view> lines) {
        readLines(lines);
        for (ResolvedStatement& resolved : statements_) {
            if (!log_.isFull()) place(resolved);
        }
        placeLabels(Symbol::Kind::code);
        closeData();
        for (const ResolvedStatement& resolved : statements_) {
            if (!log_.isFull()) encode(resolved);
        }
        if (isa_.syntax->hasBareLabels) warnOfUnusedBareLabels();
        layout_.finish(program_);
        program_.symbols = symbols_.finish();
    }

private:
    void readLines(std::span<const std::string_view> lines) {
        const WeakAliases weakAliases{isa_, lines};
        BlockComments comments{*isa_.syntax, log_};
        BlockStructure blocks{isa_, lines, isOriginGiven_, log_};
        std::size_t count = 0;
        while (count < lines.size()) {
            const int number = static_cast<int>(++count);
            SourceLine line{number, lines[count - 1]};
            comments.blank(line);
            if (!blocks.admits(line)) continue;
            Statement statement = parseStatement(isa_, std::move(line), log_);
            if (statement.endsInString)
                count += continueString(isa_, statement, lines.subspan(count), log_);
            weakAliases.reinterpret(statement);
            blocks.follow(statement);
            if (log_.isFull() || !read(std::move(statement), number)) break;
        }
        comments.finish(static_cast<int>(count));
        blocks.finish();
        for (const Token& label : blocks.ignoredLabels()) symbols_.noteIgnored(label);
    }

    /// Declares a statement's names. It returns false at the end of the program.
    bool read(Statement parsed, int line) {
        if (!parsed.address && parsed.labels.empty() && !parsed.operation) return true;
        tokens_ += parsed.labels.size() + 1 + parsed.operands.size();
        if (tokens_ > maxTokens) {
            log_.error({line, 1, 1},
                       fmt::format("a program may have {} words and signs at most", maxTokens));
            return false;
        }
        ResolvedStatement& resolved =
            statements_.emplace_back(ResolvedStatement{std::move(parsed)});
        const Statement& statement = resolved.statement;
        const bool isWhole = statement.operation && !statement.isMalformed;
        if (isWhole && statement.operation->kind == Token::Kind::word) {
            resolved.keyword = opcodes_.find(statement.operation->text);
        }
        Tokens labels = statement.labels;
        if (resolved.is(Directive::Kind::constant) && namesItsLabel(*resolved.keyword->directive) &&
            !labels.empty()) {
            labels = labels.first(labels.size() - 1);
        }
        for (const Token& label : labels) {
            if (const auto index = symbols_.declare(label)) resolved.labels.push_back(*index);
        }
        if (!isWhole) return true;

        if (!resolved.keyword) reportUnknownKeyword(isa_, statement, log_);
        if (!resolved.keyword || !resolved.keyword->directive) return true;

        const Directive& directive = *resolved.keyword->directive;
        log_.classify({.span = statement.operation->span,
                       .kind = SemanticToken::Kind::directive,
                       .directive = &directive});
        if (resolved.is(Directive::Kind::end)) {
            if (!isa_.syntax->hasBlocks) return false;
            ignoreExtraWords(statement, 0, log_);
            return true;
        }
        resolved.values = directives_.split(directive, statement);
        if (resolved.is(Directive::Kind::constant) && !resolved.values.empty()) {
            symbols_.declare(resolved.values[0].front(), resolved.values[1]);
        }
        return true;
    }

    /// This is the first pass. A statement with an error still takes room, so that later addresses
    /// stay right.
    void place(ResolvedStatement& resolved) {
        if (resolved.is(Directive::Kind::origin)) placeLabels(Symbol::Kind::code);
        if (resolved.statement.address) moveToColumn(*resolved.statement.address);
        waitingLabels_.insert(waitingLabels_.end(), resolved.labels.begin(), resolved.labels.end());
        if (!resolved.statement.operation) return;
        if (!resolved.keyword)
            return claim(resolved, opcodes_.minInstructionCells(), CellKind::code);
        if (resolved.keyword->directive)
            return placeDirective(resolved, *resolved.keyword->directive);

        resolved.match = encoder_.match(*resolved.keyword, resolved.statement);
        const InstructionFormat& format =
            resolved.match ? *resolved.match->format : *resolved.keyword->formats.front();
        log_.classify({.span = resolved.statement.operation->span,
                       .kind = SemanticToken::Kind::mnemonic,
                       .instruction = format.instruction});
        claim(resolved, format.cells, CellKind::code);
        fallsThrough_ = goesOn(format.instruction->flow);
    }

    void moveToColumn(const Token& column) {
        const std::int64_t address = readAddress(isa_, column.text).value_or(0);
        if (address >= isa_.cellCount) {
            return log_.error(column.span, notAnAddress(isa_, column.text));
        }
        followsData_ = false;
        if (address == layout_.position()) return;
        // Line numbers, or addresses in the wrong radix, would leave gaps in the code.
        if (std::exchange(fallsThrough_, false)) {
            log_.warning(
                column.span,
                fmt::format(
                    "this is read as an address in {}, and the instruction before it goes on at {}",
                    radixName(isa_.radix), formatAddressDigits(isa_, Address{layout_.position()})));
        }
        layout_.moveTo(Address{static_cast<std::uint32_t>(address)});
        closeData();
    }

    void placeDirective(ResolvedStatement& resolved, const Directive& directive) {
        if (resolved.isData()) {
            return claim(resolved, directives_.cellCount(directive, resolved.values),
                         CellKind::data);
        }
        if (resolved.values.empty()) return;
        if (resolved.is(Directive::Kind::origin)) {
            const auto origin =
                directives_.readUnsigned(directive, resolved.values[0], isa_.cellCount - 1);
            if (!origin) return;
            const auto isRound = [](std::int64_t address) { return address % 0x100 == 0; };
            warnOfForgottenHex(isa_, resolved.values[0], isRound, log_);
            layout_.beginBlock(Address{*origin});
            followsData_ = fallsThrough_ = false;
            closeData();
        } else if (resolved.is(Directive::Kind::space)) {
            const auto count =
                directives_.readUnsigned(directive, resolved.values[0], isa_.cellCount);
            if (count == 0U && isa_.syntax->style == AssemblySyntax::Style::fields) {
                log_.warning(spanOf(resolved.values[0]), *isa_.syntax,
                             {Liberty::Verdict::refused, "this reserves no cell at all",
                              "write 1 if you need a cell, or leave the label alone on its line"});
            }
            claim(resolved, count.value_or(0),
                  resolved.isFilledSpace() ? CellKind::data : CellKind::unset);
        }
    }

    void claim(ResolvedStatement& resolved, std::uint32_t cells, CellKind kind) {
        const bool isCode = kind == CellKind::code;
        const Span span = resolved.statement.operation->span;
        const std::uint32_t excess = layout_.position() % isa_.syntax->alignment;
        if (std::exchange(followsData_, !isCode) && isCode && excess != 0 &&
            layout_.position() < isa_.cellCount) {
            layout_.moveTo(Address{layout_.position() + isa_.syntax->alignment - excess});
        }
        fallsThrough_ = false;
        if (isCode || !waitingLabels_.empty()) closeData();
        if (!isCode && !waitingLabels_.empty()) dataLabels_ = waitingLabels_;
        placeLabels(isCode || cells == 0 ? Symbol::Kind::code : Symbol::Kind::data);
        resolved.address = layout_.claim(cells, kind, span);
        if (!resolved.address) return;
        resolved.cells = cells;
        checkIsNoDevice(*resolved.address, span);
        program_.lines.push_back({span.line, *resolved.address, cells, isCode});
        dataCells_ += cells;
    }

    void checkIsNoDevice(Address address, Span span) {
        const auto holdsIt = [&](const Device& device) { return device.contains(address); };
        const bool isDevice =
            !isa_.syntax->referenceAssembler.empty() && std::ranges::any_of(isa_.devices, holdsIt);
        if (std::exchange(wasDevice_, isDevice) || !isDevice) return;
        log_.warning(span, *isa_.syntax,
                     {Liberty::Verdict::refused,
                      fmt::format("{} belongs to the devices", writeAddress(isa_, address)),
                      "move this block lower in memory"});
    }

    void placeLabels(Symbol::Kind kind) {
        for (const std::size_t label : waitingLabels_)
            symbols_.place(label, layout_.position(), kind);
        waitingLabels_.clear();
    }

    /// A label's data runs on over the lines of data that have no label of their own.
    void closeData() {
        for (const std::size_t label : dataLabels_) symbols_[label].cells = dataCells_;
        dataLabels_.clear();
        dataCells_ = 0;
    }

    /// This is the second pass.
    void encode(const ResolvedStatement& resolved) {
        if (!resolved.match && resolved.values.empty())
            symbols_.classifyUses(resolved.statement.operands);
        std::vector<Cell> cells;
        if (resolved.match) {
            const auto code =
                encoder_.encode(*resolved.match, resolved.address.value_or(Address{}));
            cells = cellsOf(isa_, code.value_or(resolved.match->format->base),
                            resolved.match->format->cells);
        } else if (resolved.isData()) {
            cells = directives_.cells(*resolved.keyword->directive, resolved.values);
        } else if (resolved.isFilledSpace()) {
            cells.assign(
                resolved.cells,
                directives_.cells(*resolved.keyword->directive, {resolved.values[1]}).front());
        }
        if (resolved.address) layout_.write(*resolved.address, cells);
    }

    void warnOfUnusedBareLabels() {
        for (const ResolvedStatement& resolved : statements_) {
            if (!resolved.statement.operation && !resolved.labels.empty() &&
                !symbols_.isUsed(resolved.labels[0]))
                warnOfUnusedLabel(isa_, resolved.statement.labels.front(), log_);
        }
    }

    Program& program_;
    const Isa& isa_;
    const OpcodeTable& opcodes_;
    AssemblyLog& log_;
    SymbolTable symbols_;
    InstructionEncoder encoder_;
    DirectiveReader directives_;
    MemoryLayout layout_;
    bool isOriginGiven_;
    std::deque<ResolvedStatement> statements_;
    std::size_t tokens_{};
    std::vector<std::size_t> waitingLabels_;  ///< They take their kind from the next statement.
    std::vector<std::size_t> dataLabels_;
    std::uint32_t dataCells_{};
    bool wasDevice_{};
    bool followsData_{};
    bool fallsThrough_{};  ///< The last instruction goes on to the next cell.
};

}  // namespace

void assembleSource(std::span<const std::string_view> lines, std::optional<Address> start,
                    Program& program, AssemblyLog& log) {
    TwoPassAssembler{program, start, log}.run(lines);
}

}  // namespace steplab::assembler
