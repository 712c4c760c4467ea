#include "core/assembler/block_structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/assembler/notation.hpp"
#include "core/isa/opcode_table.hpp"
#include "core/text/ascii.hpp"

namespace steplab::assembler {
namespace {

const Directive* directiveIn(const Isa& isa, const Statement& statement) {
    const bool isWord = statement.operation && statement.operation->kind == Token::Kind::word;
    const Keyword* keyword = isWord ? isa.opcodes->find(statement.operation->text) : nullptr;
    return keyword ? keyword->directive : nullptr;
}

bool isOfKind(const Directive* directive, Directive::Kind kind) {
    return directive != nullptr && directive->kind == kind;
}

}  // namespace

const Directive* directiveOf(const Isa& isa, std::string_view line) {
    // Detection asks this of every line of any file, so most lines are not parsed.
    const std::string lower = lowerCased(line);
    const auto isMentioned = [&](const Directive& directive) {
        return lower.find(lowerCased(directive.name())) != lower.npos;
    };
    const auto isAliasMentioned = [&](const Alias& alias) {
        return isa.opcodes->find(alias.name)->directive &&
               lower.find(lowerCased(alias.name)) != lower.npos;
    };
    if (std::ranges::none_of(isa.syntax->directives, isMentioned) &&
        std::ranges::none_of(isa.syntax->aliases, isAliasMentioned)) {
        return nullptr;
    }
    AssemblyLog ignored;
    return directiveIn(isa, parseStatement(isa, SourceLine{1, line}, ignored));
}

BlockStructure::BlockStructure(const Isa& isa, std::span<const std::string_view> lines,
                               bool isOriginGiven, AssemblyLog& log)
    : isa_{isa}, log_{log} {
    const auto isOrigin = [&](std::string_view line) {
        return isOfKind(directiveOf(isa, line), Directive::Kind::origin);
    };
    if (isa.syntax->hasBlocks && std::ranges::any_of(lines, isOrigin)) return;
    position_ = Position::inside;
    lacksOrigin_ = isa.syntax->hasBlocks && !isOriginGiven;
}

bool BlockStructure::admits(const SourceLine& line) {
    if (position_ == Position::inside) return true;
    AssemblyLog ignored;
    const Statement statement = parseStatement(isa_, line, ignored);
    const Directive* directive = directiveIn(isa_, statement);
    const bool isAfterEnd = position_ == Position::afterEnd;
    const bool isBlank = !statement.operation && statement.labels.empty();
    if (isOfKind(directive, Directive::Kind::origin)) return true;
    // A label here names the cell after the block.
    if (ignored.errorCount() == 0 &&
        (isBlank || (isAfterEnd && !statement.operation && !isSkipping_)))
        return true;
    if (isAfterEnd && isOfKind(directive, Directive::Kind::end)) return true;

    ignoredLabels_.insert(ignoredLabels_.end(), statement.labels.begin(), statement.labels.end());
    const std::string_view plain = line.plain();
    const Span span = line.span(plain.find_first_not_of(' '), plain.find_last_not_of(' ') + 1);
    log_.classify({span, SemanticToken::Kind::comment});
    if (!std::exchange(isSkipping_, true)) {
        log_.warning(
            span, *isa_.syntax,
            {Liberty::Verdict::refusedIfStrict,
             fmt::format("what stands {} {} is ignored", isAfterEnd ? "after" : "before",
                         nameOf(isAfterEnd ? Directive::Kind::end : Directive::Kind::origin)),
             "move it into a block, or make it a comment"});
    }
    return false;
}

void BlockStructure::follow(const Statement& statement) {
    if (!isa_.syntax->hasBlocks || !statement.operation) return;
    const Span span = statement.operation->span;
    if (std::exchange(lacksOrigin_, false)) {
        log_.error(span, fmt::format("the program does not say where it goes in memory; write "
                                     "'{} {}' above its first line",
                                     nameOf(Directive::Kind::origin),
                                     writeLiteral(isa_, {isa_.cellCount}, isa_.origin.value)));
    }
    const Directive* directive = directiveIn(isa_, statement);
    if (isOfKind(directive, Directive::Kind::end)) {
        position_ = Position::afterEnd;
        unended_.reset();
    } else if (isOfKind(directive, Directive::Kind::origin)) {
        if (unended_) {
            log_.warning(span, *isa_.syntax,
                         {Liberty::Verdict::refusedIfStrict, "the block before this one has no end",
                          fmt::format("write {} above this line", nameOf(Directive::Kind::end))});
        }
        position_ = Position::inside;
        isSkipping_ = false;
        unended_ = span;
    } else if (unended_) {
        unended_ = span;
    }
}

void BlockStructure::finish() {
    if (!unended_) return;
    log_.warning(*unended_, *isa_.syntax,
                 {Liberty::Verdict::refusedIfStrict, "the last block has no end",
                  fmt::format("write {} below this line", nameOf(Directive::Kind::end))});
}

std::string_view BlockStructure::nameOf(Directive::Kind kind) const {
    return isa_.opcodes->firstDirective(kind)->name();
}

}  // namespace steplab::assembler
