#pragma once

// An exercise's rules are judged in two places. A `RuleWatch` ends a run that executes a forbidden
// instruction or writes a kept place. `enforceRules` then judges the submission as a whole.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"
#include "core/isa/opcode_table.hpp"

namespace steplab::grading {

/// Bit n stands for element n of `Rules::required`.
using RequiredSet = std::uint64_t;
inline constexpr std::size_t maxInstructionRules = 64;

/// A rule names these rows of the instruction table.
class NamedInstruction {
public:
    /// The name is a mnemonic, an alias, or the whole syntax of one row.
    NamedInstruction(const Isa& isa, std::string_view name);

    const std::vector<const InstructionFormat*>& rows() const { return rows_; }
    bool matches(const DecodedInstruction& decoded) const;

private:
    std::vector<const InstructionFormat*> rows_;
};

struct KeptPlace {
    Place place;
    std::size_t rule{};  ///< This is its index in `Rules::kept`.
};

/// These are the rules that concern one case's runs, bound to one program.
struct RunRules {
    std::vector<NamedInstruction> required;
    std::vector<NamedInstruction> forbidden;
    std::vector<KeptPlace> kept;
};

/// Counts the cells that the submission's own file fills or reserves.
std::uint64_t countCells(const Program& program);

/// Fails every case of the report if a rule is broken. Each message is then fit for a student to
/// read, also that of a hidden case. `executed` comes from all of the runs.
void enforceRules(const Exercise& exercise, const Program& program, RequiredSet executed,
                  Report& report);

}  // namespace steplab::grading
