#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/analysis.hpp"
#include "core/text/diagnostic.hpp"

namespace steplab::assembler {

/// A liberty is source that has a clear meaning, but that the ISA's reference assembler does not
/// take in the same way. A course may grade with that one.
struct Liberty {
    enum class Verdict : std::uint8_t { refused, refusedIfStrict, readOtherwise };

    Verdict verdict{};
    std::string what;
    std::string advice;  ///< It says what to write instead.
};

/// Collects a file's errors and warnings and, for an editor, its semantic tokens.
class AssemblyLog {
public:
    /// An error about the file as a whole has this span.
    static constexpr Span wholeFile{};

    explicit AssemblyLog(bool keepsSemanticTokens = false)
        : keepsSemanticTokens_{keepsSemanticTokens} {}

    void error(Span span, std::string message);
    void warning(Span span, std::string message);
    /// A liberty that is read otherwise is reported only where it first appears.
    void warning(Span span, const AssemblySyntax& syntax, const Liberty& liberty);
    void classify(const SemanticToken& token);

    /// Returns `; did you mean 'NAME'?`, or an empty string if no name is close.
    std::string suggestion(std::string_view typed, std::span<const std::string_view> names);

    std::size_t errorCount() const { return errors_; }
    /// The log is full when it has so many errors that reading on is pointless.
    bool isFull() const;

    /// Both lists are sorted by their place in the text.
    std::vector<Diagnostic> takeDiagnostics();
    std::vector<SemanticToken> takeSemanticTokens();

private:
    bool keepsSemanticTokens_;
    std::size_t errors_{};
    std::size_t warnings_{};
    std::size_t comparisons_{};
    std::vector<Diagnostic> diagnostics_;
    std::set<std::string> reportedOnce_;
    std::vector<SemanticToken> semanticTokens_;
};

}  // namespace steplab::assembler
