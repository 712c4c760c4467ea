#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/assembler/statement.hpp"

namespace steplab::assembler {

struct SumValue {
    std::int64_t number{};
    /// This is labels added minus labels subtracted: 1 for an address, 0 for a number.
    int addresses{};
};

/// Holds a program's labels and constants, and evaluates sums of them. Errors go to the log.
class SymbolTable {
public:
    SymbolTable(const Isa& isa, AssemblyLog& log) : isa_{isa}, log_{log} {}

    /// A label has no value until it is placed. The tokens must outlive the table.
    std::optional<std::size_t> declare(const Token& name, Tokens constant = {});
    /// Remembers a label outside every block, in order to explain why a use of it fails.
    void noteIgnored(const Token& name);
    void place(std::size_t label, std::uint32_t address, Symbol::Kind kind);
    Symbol& operator[](std::size_t index) { return symbols_[index]; }

    /// This ignores the name's case.
    bool knows(const std::string& name) const;

    bool isUsed(std::size_t index) const { return definitions_[index].isUsed; }

    /// The tokens must be ones that `sumLength` accepted.
    std::optional<SumValue> evaluate(Tokens sum);

    /// Logs the labels in a statement that cannot be evaluated, so that a rename reaches them.
    void classifyUses(Tokens tokens);

    /// Evaluates the constants that nothing used.
    std::vector<Symbol> finish();

private:
    enum class Resolution : std::uint8_t { waiting, evaluating, known, failed };
    struct Definition {
        Tokens constant;
        Resolution resolution{};
        int addresses{};
        bool isUsed{};
    };

    /// These index the first two names that differ only in case.
    struct CaseMatches {
        std::size_t first{};
        std::optional<std::size_t> second;
    };

    std::size_t redefine(const Token& name, std::size_t index);
    const CaseMatches* findIgnoringCase(std::string_view name) const;
    // Each of these takes what it evaluates off the front of `rest`.
    std::optional<SumValue> takeSum(Tokens& rest);
    std::optional<SumValue> takeProduct(Tokens& rest);
    std::optional<SumValue> takeFactor(Tokens& rest);
    std::optional<SumValue> evaluateTerm(const Token& term);
    void checkSpelling(const Token& word, std::int64_t number);
    std::optional<SumValue> evaluateLabelWithOffset(const Token& word);
    std::optional<SumValue> valueOf(std::size_t index, Span use);
    std::optional<std::size_t> resolve(const Token& name);
    std::string describeUnknownLabel(std::string_view name);

    const Isa& isa_;
    AssemblyLog& log_;
    std::vector<Symbol> symbols_;
    std::vector<Definition> definitions_;
    // The maps are flat, because a node for each name makes a large program wait on the cache.
    boost::unordered_flat_map<std::string, std::size_t> byName_;
    /// This is filled only once a name is not found as it is written.
    mutable boost::unordered_flat_map<std::string, CaseMatches> byLowerName_;
    mutable std::size_t lowerNameCount_{};
    std::vector<std::string_view> names_;
    boost::unordered_flat_map<std::string, int> ignoredLines_;  ///< The names are in lower case.
    int depth_{};
};

/// Counts the leading tokens that are terms joined by `+` and `-`, or by any other arithmetic that
/// the syntax has.
std::size_t sumLength(const AssemblySyntax& syntax, Tokens tokens);

}  // namespace steplab::assembler
