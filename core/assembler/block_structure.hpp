#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/assembler/statement.hpp"

namespace steplab::assembler {

/// Follows the origin and end directives through a file, if the syntax has blocks.
class BlockStructure {
public:
    /// If the user has given an origin, the first block needs no directive.
    BlockStructure(const Isa& isa, std::span<const std::string_view> lines, bool isOriginGiven,
                   AssemblyLog& log);

    /// Returns false for a line outside every block, which is not to be assembled.
    bool admits(const SourceLine& line);
    /// Takes note of the statement of each line that was admitted.
    void follow(const Statement& statement);
    /// Reports a block that is still open.
    void finish();

    /// These are defined on the lines that were not admitted.
    const std::vector<Token>& ignoredLabels() const { return ignoredLabels_; }

private:
    enum class Position : std::uint8_t { beforeFirst, inside, afterEnd };

    std::string_view nameOf(Directive::Kind kind) const;

    const Isa& isa_;
    AssemblyLog& log_;
    std::vector<Token> ignoredLabels_;
    Position position_{};
    bool lacksOrigin_{};
    bool isSkipping_{};
    std::optional<Span> unended_;  ///< This is the last operation of a block that needs an end.
};

/// Finds the directive of a line, if it has one.
const Directive* directiveOf(const Isa& isa, std::string_view line);

}  // namespace steplab::assembler
