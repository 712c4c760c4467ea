#include "core/assembler/assembly_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/assembler/limits.hpp"
#include "core/text/ascii.hpp"
#include "core/text/suggestion.hpp"

namespace steplab::assembler {
namespace {

/// Suggestions stop after this many comparisons, since each error is compared with every label.
constexpr std::size_t maxComparisons = 200'000;

}  // namespace

void AssemblyLog::error(Span span, std::string message) {
    if (isFull()) return;
    if (++errors_ > maxDiagnostics) {
        message = fmt::format("more than {} errors; the rest are not reported", maxDiagnostics);
    }
    diagnostics_.push_back(
        {Diagnostic::Severity::error, span.line, span.column, span.length, std::move(message)});
}

void AssemblyLog::warning(Span span, std::string message) {
    if (++warnings_ > maxDiagnostics) return;
    diagnostics_.push_back(
        {Diagnostic::Severity::warning, span.line, span.column, span.length, std::move(message)});
}

void AssemblyLog::warning(Span span, const AssemblySyntax& syntax, const Liberty& liberty) {
    using enum Liberty::Verdict;
    const std::string_view verdict = liberty.verdict == refused ? "refuses that"
                                     : liberty.verdict == refusedIfStrict
                                         ? "refuses that in strict mode"
                                         : "reads it differently";
    const std::string& tool = syntax.referenceAssembler;
    std::string message =
        fmt::format("{}; {}{}", liberty.what,
                    tool.empty() ? "" : fmt::format("{} {}, so ", tool, verdict), liberty.advice);
    if (liberty.verdict != readOtherwise || reportedOnce_.insert(message).second) {
        warning(span, std::move(message));
    }
}

void AssemblyLog::classify(const SemanticToken& token) {
    if (keepsSemanticTokens_ && token.span.length > 0) semanticTokens_.push_back(token);
}

std::string AssemblyLog::suggestion(std::string_view typed,
                                    std::span<const std::string_view> names) {
    comparisons_ += names.size();
    if (comparisons_ > maxComparisons) return {};
    const auto closest = closestName(typed, names);
    return closest ? fmt::format("; did you mean {}?", inQuotes(*closest)) : std::string{};
}

bool AssemblyLog::isFull() const {
    return errors_ > maxDiagnostics;
}

std::vector<Diagnostic> AssemblyLog::takeDiagnostics() {
    std::ranges::stable_sort(diagnostics_, {},
                             [](const Diagnostic& d) { return std::pair{d.line, d.column}; });
    return std::move(diagnostics_);
}

std::vector<SemanticToken> AssemblyLog::takeSemanticTokens() {
    std::ranges::sort(semanticTokens_, {},
                      [](const SemanticToken& m) { return std::pair{m.span.line, m.span.column}; });
    return std::move(semanticTokens_);
}

}  // namespace steplab::assembler
