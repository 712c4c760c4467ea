#pragma once

#include <memory>
#include <vector>

#include "core/debug/setup.hpp"
#include "core/debug/timeline.hpp"
#include "core/result.hpp"

namespace steplab {

/// The latest output values. They are a log beside the state, since no instruction reads them.
struct OutputLog {
    static constexpr std::size_t capacity = 16'384;

    std::uint64_t first{};  ///< How many values were emitted before `values`.
    std::vector<Cell> values;

    /// Takes the values that were emitted from number `start` on, for the first time or in replay.
    void record(std::uint64_t start, std::span<const Cell> emitted);
    /// Returns as many of the first `count` values as the log still holds.
    std::span<const Cell> upTo(std::uint64_t count) const;
    void truncate(std::uint64_t count);
};

/// A step that a user has named.
struct Bookmark {
    static constexpr std::size_t maxCount = 100;
    static constexpr std::size_t maxNameBytes = 64;

    std::string name;
    Step step;
};

/// A machine as plain data, with its whole past. Any thread may read it.
struct MachineRecord {
    std::shared_ptr<const Program> program;
    int isaRevision{};
    Setup setup;
    Journal journal;
    /// They are in order, and include the start of history and the position.
    std::vector<Snapshot> snapshots;
    Step position;
    Step end;  ///< The furthest step that has run.
    OutputLog output;
    std::vector<Bookmark> bookmarks;
};

/// Checks every size, range and order that the debugger relies on, the program's included.
Result<> validate(const MachineRecord& record);

}  // namespace steplab
