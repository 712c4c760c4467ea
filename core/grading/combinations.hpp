#pragma once

#include <string>
#include <vector>

#include "core/debug/setup.hpp"
#include "core/grading/exercise.hpp"

namespace steplab::grading {

/// A case's runs are in this order: the first input changes slowest and the last preset fastest.
///
/// A sample cuts that order into equal stretches and draws one combination from each. So it needs
/// no memory, has no repeats, and its first failure is its smallest.
class Combinations {
public:
    /// The inputs come first, and then the presets.
    using Values = std::vector<std::int64_t>;

    explicit Combinations(const Case& testCase);

    /// Counts the runs. A sweep that is too large to count gives at least 2^32.
    std::uint64_t count() const { return sample_.value_or(countable_); }

    /// Gives the size of the whole sweep: exactly, or roughly where 64 bits are too few.
    std::string describeSize() const;

    void seek(std::uint64_t run, Values& values) const;

    /// This is quicker than `seek`, but `values` must hold those of the run before.
    void advanceTo(std::uint64_t run, Values& values) const {
        if (sample_) return seek(run, values);
        for (std::size_t axis = axes_.size(); axis-- > 0;) {
            if (values[axis]++ < axes_[axis].high) return;
            values[axis] = axes_[axis].low;
        }
    }

private:
    std::vector<Interval> axes_;
    /// The sizes of this many leading axes have a product that fits 64 bits.
    std::size_t countableAxes_{};
    std::uint64_t countable_ = 1;
    std::optional<std::uint64_t> sample_;
    std::uint64_t seed_{};
};

/// Describes one run of a case as the options that a user would give a debugger.
SetupText setupOfRun(const Exercise& exercise, const Case& testCase, std::uint64_t run);

}  // namespace steplab::grading
