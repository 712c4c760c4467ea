#pragma once

#include <memory>
#include <vector>

#include "core/grading/combinations.hpp"
#include "core/grading/report.hpp"

namespace steplab::grading {

/// What a block of runs gave, one run after the other. A run has the values of the compared places
/// and then, if output is compared, the number of its values and the values.
using BlockAnswers = std::vector<Word>;
using Answers = std::vector<BlockAnswers>;

/// Two output values are the same when they are modulo a cell, however they are shown.
inline bool isSameOutput(const Isa& isa, Word one, Word other) {
    return one == other || one % isa.cellRange.count == other % isa.cellRange.count;
}

/// One program facing one case. Its runs are cut into blocks, which threads can share.
struct PreparedCase {
    const Exercise* exercise{};
    const Case* testCase{};
    const Program* program{};
    Combinations combinations;
    std::vector<Place> presets;
    std::vector<Place> compared;
    /// Null for a reference, whose answers are recorded instead.
    std::shared_ptr<const Answers> expected;
    /// How many words a reference may record for each run, on average over a block.
    std::size_t maxAnswerWordsPerRun{};

    std::uint64_t blockSize() const;
    std::uint64_t blockCount() const;
};

/// Finds the case's places in the program, or fails the case for the one that it lacks.
tl::expected<PreparedCase, CaseResult> prepareCase(const Exercise& exercise, const Case& testCase,
                                                   const Program& program);

}  // namespace steplab::grading
