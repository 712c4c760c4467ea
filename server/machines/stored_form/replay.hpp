#pragma once

// What a save leaves out, a load computes again by replay.

#include "core/debug/machine_record.hpp"
#include "server/machines/stored_form/contents.hpp"

namespace steplab::stored_form {

/// A load replays at most this many steps, which take two or three seconds. It is several times
/// what runs between two saves, so that a large snapshot has time to be written in parts.
inline constexpr std::uint64_t maxReplay = std::uint64_t{1} << 30U;

/// Gives the number of the first value that the console shows and that no stored block holds.
std::optional<std::uint64_t> firstMissingOutput(const Head& head);

/// Finds the latest snapshot from which a replay of at most `maxReplay` steps reaches the position
/// and emits the missing output on its way.
std::optional<Step> findReplayStart(const StoredSnapshots& snapshots, Step position,
                                    std::optional<std::uint64_t> missingOutput);

/// Runs on to `target`, and adds what is emitted to `output`. It is false if the run ends earlier.
bool replayTo(const Timeline& timeline, State& state, Step target, OutputLog& output);

/// Says whether replay from the start gives the record's snapshots and output. It is false for a
/// history that is too long to try.
bool isReproducedByReplay(const MachineRecord& record);

}  // namespace steplab::stored_form
