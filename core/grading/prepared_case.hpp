#pragma once

#include <memory>
#include <vector>

#include "core/grading/combinations.hpp"
#include "core/grading/report.hpp"

namespace steplab::grading {

/// A block's answers are stored run after run. Each run has the values of the compared places and
/// then, if output is compared, the length of the output and its values.
using BlockAnswers = std::vector<Word>;
using Answers = std::vector<BlockAnswers>;

/// Output values are compared modulo the range of a cell, so their style does not matter.
inline bool isSameOutput(const Isa& isa, Word one, Word other) {
    return one == other || one % isa.cellRange.count == other % isa.cellRange.count;
}

/// A prepared case binds one case to one program. Its runs are cut into blocks for the threads.
struct PreparedCase {
    const Exercise* exercise{};
    const Case* testCase{};
    const Program* program{};
    Combinations combinations;
    std::vector<Place> presets;
    std::vector<Place> compared;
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

}  // namespace steplab::grading
