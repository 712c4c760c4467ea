#pragma once

#include <span>
#include <vector>

#include "core/engine/place.hpp"
#include "core/result.hpp"

namespace steplab {

/// A change by a user. The state at `step` includes it.
struct Edit {
    Step step;
    Assignment assignment;

    bool operator==(const Edit&) const = default;
};

/// All that came from outside. With a snapshot to start from, it determines the whole history.
struct Journal {
    /// With more edits and input values than this, the start of history moves up.
    static constexpr std::size_t capacity = 100'000;

    std::vector<Edit> edits;     ///< They are in the order of their steps.
    std::uint64_t firstInput{};  ///< How many values were consumed before `input`.
    std::vector<Cell> input;     ///< Consumed values come before those typed ahead.

    std::span<const Edit> editsAt(Step step) const;
    std::span<const Edit> editsAfter(Step step) const;
    std::span<const Cell> inputAfter(std::uint64_t consumed) const;

    bool operator==(const Journal&) const = default;
};

/// Input that no instruction has consumed cannot be cut from a journal, so it has to fit in one.
Result<> checkPendingInput(std::size_t values);

}  // namespace steplab
