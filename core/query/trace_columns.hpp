#pragma once

#include <set>
#include <string>
#include <vector>

#include "core/query/replay.hpp"

namespace steplab {

/// A column of a trace table shows a register, a cell or one flag.
struct TraceColumn {
    Place place;
    std::optional<unsigned> flag;  ///< It is this bit of the register.
    std::string name;

    Range range(const Isa& isa) const;
    /// Gives what the column shows while its place holds this.
    Word pick(Word value) const { return flag ? value >> *flag & 1U : value; }
};

/// Reads a place or the name of a flag. The column keeps the user's spelling.
Result<TraceColumn> parseTraceColumn(const Program& program, std::string_view text);

/// Finds the columns of a table whose user has chosen none. They are what the program's first steps
/// write, so they stay the same as a long run goes on.
class DefaultColumns {
public:
    /// The registers of the fetch are worth a column only beside its transfers.
    DefaultColumns(const Machine& machine, Replay& replay, Step end, bool showsFetch);

    /// Gives nothing if the budget is spent first.
    std::optional<std::vector<TraceColumn>> find(TimeLeft& budget);

private:
    void note(Place place);

    const Program& program_;
    Replay& replay_;
    Step end_;
    bool showsFetch_;
    Processor lastOwn_;  ///< The program's own code last had these registers.
    std::set<Place> written_;
};

}  // namespace steplab
