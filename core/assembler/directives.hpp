#pragma once

#include <optional>
#include <vector>

#include "core/assembler/encoder.hpp"

namespace steplab::assembler {

/// Reads the operands of directives. Faults go to the findings.
class DirectiveReader {
public:
    DirectiveReader(const Isa& isa, SymbolTable& symbols, AssemblyLog& log)
        : isa_{isa}, symbols_{symbols}, log_{log} {}

    /// The sums and strings after a directive, as many as it takes; none after an error.
    std::vector<Tokens> split(const Directive& directive, const Statement& statement);

    /// An origin or a count, from 0 to `most`.
    std::optional<std::uint32_t> readUnsigned(const Directive& directive, Tokens item,
                                              std::uint32_t most);

    /// The first pass and the second, for data.
    static std::uint32_t cellCount(const std::vector<Tokens>& items);
    std::vector<Cell> cells(const Directive& directive, const std::vector<Tokens>& items);

private:
    std::optional<std::int64_t> number(const Directive& directive, Tokens item);
    unsigned radixOf(const Directive& directive) const;

    const Isa& isa_;
    SymbolTable& symbols_;
    AssemblyLog& log_;
};

}  // namespace steplab::assembler
