#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/debug/caller.hpp"
#include "core/grading/combinations.hpp"
#include "core/grading/report.hpp"
#include "core/grading/rules.hpp"
#include "core/isa/console.hpp"

namespace steplab::grading {

/// A block's answers are stored run after run. Each run has the values of the compared places and
/// then, if output is compared, the length of the output and its values.
using BlockAnswers = std::vector<Word>;
using Answers = std::vector<BlockAnswers>;

/// Where a machine cannot print a sign, -5 and the value with the same digits are one output.
inline bool isSameOutput(const Isa& isa, Word one, Word other) {
    if (one == other) return true;
    if (!isa.printsSign) return one % isa.cellRange.count == other % isa.cellRange.count;
    return numberShown(isa.cellRange, static_cast<Cell>(one)) ==
           numberShown(isa.cellRange, static_cast<Cell>(other));
}

/// Finds the array that the preset or the compared place with this index belongs to, if any.
const Array* findArray(const std::vector<Array>& arrays, std::size_t index);

/// A prepared case binds one case to one program. Its runs are cut into blocks for the threads.
struct PreparedCase {
    const Exercise* exercise{};
    const Case* testCase{};
    const Program* program{};
    Combinations combinations;
    std::vector<Place> presets;
    std::vector<Place> compared;
    std::optional<SubroutineCaller> caller;
    /// The caller was moved to keep clear of these compared cells, which no preset names.
    std::vector<Place> avoidedByCaller;
    std::optional<RunRules> rules;  ///< A reference has none, so it may take any short cut.
    /// It is null for a reference, whose answers are recorded instead.
    std::shared_ptr<const Answers> expected;
    /// A reference may record this many words for each run, on average over a block.
    std::size_t maxAnswerWordsPerRun{};

    std::uint64_t blockSize() const;
    std::uint64_t blockCount() const;
};

/// Finds the case's places in the program. If one is missing, it returns the failed result.
tl::expected<PreparedCase, CaseResult> prepareCase(const Exercise& exercise, const Case& testCase,
                                                   const Program& program);

/// Binds the exercise's rules to the case. If a kept place is missing, it returns the failed
/// result.
tl::expected<PreparedCase, CaseResult> withRules(PreparedCase prepared);

}  // namespace steplab::grading
