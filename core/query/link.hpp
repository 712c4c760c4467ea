#pragma once

#include <string>
#include <variant>
#include <vector>

#include "core/query/chain.hpp"
#include "core/query/step_sources.hpp"

namespace steplab {

/// A term is a value that a link mentions.
struct Term {
    /// A `code` term is the instruction itself, once something has rewritten it.
    enum class Role : std::uint8_t { value, address, code };

    Role role{};
    /// A register gives way to the cell that it was loaded from. Input has no place.
    std::optional<Place> place;
    std::int64_t number{};
    std::optional<std::uint64_t> input;  ///< It is, or is a copy of, the input after this many.
    bool isRenamed{};

    std::optional<std::size_t> maker;  ///< Past any copies, this link made it.
    bool isMakersLatest{};             ///< That link tells of this very value.
};

/// A link is a row of a chain that is still being built, and has no words yet.
struct Link {
    enum class Action : std::uint8_t { assign, print, skip, jump, call };

    Chain::Kind kind{};
    Action action{};
    Step step;
    Step start;  ///< The pc is at `address` at this step.
    Address address;
    std::string instruction;
    std::string rule;  ///< A branch says what it tests with this.
    std::uint64_t count{};
    bool isSystem{};

    Place target;
    std::int64_t result{};  ///< It wrote or printed this number.
    bool isPlain{};         ///< The result is its one value, with nothing done to it.
    Address next;           ///< The pc went here.
    bool wentOn{};          ///< That is the instruction after this one.
    std::vector<Term> terms;
    /// If the result has a short formula, these are its operators, constants and `terms`.
    std::vector<std::variant<std::string, std::size_t>> formula;
};

/// Whether the step is a trap, an exception or an interrupt.
bool entersSystem(const TracedStep& step);
/// Whether the step is the operating system's, or enters it.
bool isSystemStep(const Program& program, const TracedStep& step);
/// Whether the instruction is not what the program was loaded with.
bool isRewritten(const Program& program, const TracedStep& step);

/// Finds the read that a transfer only passes on, if it does no more than that.
const TransferRead* findPlainRead(const Isa& isa, const TracedStep& step, std::size_t transfer);

/// Describes a step by the transfer that gives its result, or else by its decision. `sources` are
/// those of that transfer or decision.
Link describeStep(const Program& program, const TracedStep& step,
                  std::optional<std::size_t> transfer, std::span<const Source> sources);

}  // namespace steplab
