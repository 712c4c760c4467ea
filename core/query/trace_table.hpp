#pragma once

#include <string>
#include <vector>

#include "core/query/nearest.hpp"
#include "core/query/trace_columns.hpp"
#include "core/query/visits.hpp"

namespace steplab {

struct TraceRow {
    Step start;  ///< The pc is on the row's instruction at this step.
    Step step;   ///< This is the next, unless the operating system has run in between.
    Address address;
    std::string text;          ///< It is the instruction, or one of its transfers.
    std::vector<Word> values;  ///< Each column held this afterwards.
};

struct TraceTable {
    std::vector<TraceColumn> columns;
    Nearest<TraceRow> rows;
    bool hasEarlier{};
};

/// Makes a trace table. The operating system has no rows of its own: the row that calls it shows
/// the values with which it returns.
class TraceSearch {
public:
    enum class Rows : std::uint8_t { instructions, transfers, visits };

    struct Question {
        static constexpr std::size_t maxColumns = 32;

        std::vector<TraceColumn> columns;  ///< With none, they are the `DefaultColumns`.
        Rows rows{};
        Address visited;           ///< `Rows::visits` are those of this instruction.
        std::size_t limit{};       ///< This many rows are kept.
        std::optional<Step> step;  ///< They are the nearest to this step, or to the machine's.
        std::optional<Step> end;   ///< The table ends here, or else with history.
    };

    TraceSearch(const Machine& machine, const Question& question);
    TraceSearch(const TraceSearch&) = delete;
    TraceSearch& operator=(const TraceSearch&) = delete;

    bool advance(std::uint64_t slice);
    double progress() const {
        return earlierVisits_ ? earlierVisits_->progress() : replay_.progressTo(end_);
    }
    std::size_t heapBytes() const;
    const TraceTable& answer() const { return table_; }
    /// A caller that writes a long table as it is made takes the rows between two slices.
    std::deque<TraceRow> takeRows() { return table_.rows.take(); }

private:
    bool findColumns(TimeLeft& budget);
    bool findFirstVisit(std::uint64_t slice);
    void beginRows();
    bool addRows(TimeLeft& budget);
    void addRowsOfStep(TimeLeft& budget);
    void addTransferRows();
    void setColumns(std::vector<Word>& values, Place place, Word value) const;
    void finishRow();
    std::vector<Word> readColumns() const;
    bool isInSystem() const { return machine_.program().isSystemAt(replay_.state().pc()); }

    const Machine& machine_;
    Rows rows_;
    Address visited_;
    std::size_t limit_;
    Step centre_;
    Step end_;
    Replay replay_;
    Traps traps_;
    TraceTable table_;

    std::optional<DefaultColumns> defaultColumns_;
    std::optional<VisitsSearch> earlierVisits_;
    std::uint64_t lookBack_;  ///< Rows are made from this many steps before the centre.
    Step first_;
    TracedStep traced_;
    std::optional<TraceRow> openRow_;  ///< This row waits for the operating system to return.
};

/// Reads the choices of a trace table as a user writes them. `rows` is `instruction`, `transfer`, a
/// label or a line, and may be empty.
Result<TraceSearch::Question> parseTraceQuestion(const Program& program,
                                                 std::span<const std::string> columns,
                                                 std::string_view rows);

}  // namespace steplab
