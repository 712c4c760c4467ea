#pragma once

#include <vector>

#include "core/debug/write_search.hpp"
#include "core/query/nearest.hpp"
#include "core/query/replay.hpp"

namespace steplab {

/// The writes to one place, from the start of history.
struct WriteHistory {
    /// A point sums up the writes in one of the `HistoryParts`. Its step and value are the last's.
    struct Point {
        Step step;
        std::int64_t value{};
        std::int64_t least{};
        std::int64_t most{};
    };

    Place place;
    Word initial{};
    Nearest<Write> writes;
    std::vector<Point> plot;
};

/// All that one call of the operating system does to a register counts as one write, by the caller.
class WritesSearch {
public:
    struct Question {
        Place place;
        std::size_t limit{};       ///< This many are listed.
        std::optional<Step> step;  ///< They are the nearest to this step, or to the machine's.
        std::optional<Step> end;   ///< The list ends here, or else with history.
    };

    WritesSearch(const Machine& machine, const Question& question);
    WritesSearch(const WritesSearch&) = delete;
    WritesSearch& operator=(const WritesSearch&) = delete;

    bool advance(std::uint64_t slice);
    double progress() const { return replay_.progressTo(end_); }
    const WriteHistory& answer() const { return history_; }

private:
    void see(const Write& write);
    void finishCall();
    void add(const Write& write);

    const Program& program_;
    Range range_;
    Step end_;
    HistoryParts parts_;
    Replay replay_;
    WriteWatch watch_;
    Traps traps_;
    std::optional<Write> openCall_;
    WriteHistory history_;
};

}  // namespace steplab
