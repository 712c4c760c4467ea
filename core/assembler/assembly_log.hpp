#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/assembler/analysis.hpp"
#include "core/assembler/diagnostic.hpp"

namespace steplab::assembler {

/// Collects what the assembler has to say about a file.
class AssemblyLog {
public:
    /// The place of a fault in the file as a whole.
    static constexpr Span wholeFile{};

    explicit AssemblyLog(bool keepsSemanticTokens = false)
        : keepsSemanticTokens_{keepsSemanticTokens} {}

    void error(Span span, std::string message);
    void warning(Span span, std::string message);
    void classify(const SemanticToken& token);

    /// `; did you mean 'NAME'?`, or nothing.
    std::string suggestion(std::string_view typed, std::span<const std::string_view> names);

    std::size_t errorCount() const { return errors_; }
    /// Whether there are so many errors that reading on is pointless.
    bool isFull() const;

    /// Both in the order of the text.
    std::vector<Diagnostic> takeDiagnostics();
    std::vector<SemanticToken> takeSemanticTokens();

private:
    bool keepsSemanticTokens_;
    std::size_t errors_{};
    std::size_t warnings_{};
    std::size_t comparisons_{};
    std::vector<Diagnostic> diagnostics_;
    std::vector<SemanticToken> semanticTokens_;
};

}  // namespace steplab::assembler
