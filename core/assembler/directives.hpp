#pragma once

#include <optional>
#include <vector>

#include "core/assembler/encoder.hpp"

namespace steplab::assembler {

/// Reads the operands of directives, and reports errors to the log.
class DirectiveReader {
public:
    DirectiveReader(const Isa& isa, SymbolTable& symbols, AssemblyLog& log)
        : isa_{isa}, symbols_{symbols}, log_{log} {}

    /// Splits a directive's operands into sums and strings. The result is empty after an error.
    std::vector<Tokens> split(const Directive& directive, const Statement& statement);

    /// Reads an origin or a count, which must be from 0 to `most`.
    std::optional<std::uint32_t> readUnsigned(const Directive& directive, Tokens item,
                                              std::uint32_t most);

    /// For a data directive, the first pass counts the cells and the second computes them.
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
