#pragma once

#include <optional>
#include <vector>

#include "core/expression/trigger_text.hpp"
#include "core/text/line_map.hpp"
#include "protocols/dap/breakpoint_site.hpp"
#include "protocols/dap/program_source.hpp"

namespace steplab::dap {

struct RequestedBreakpoint {
    Site site;
    TriggerText trigger;

    auto operator<=>(const RequestedBreakpoint&) const = default;
};

/// Resolving these breakpoints and describing them takes as long as this many rows.
std::size_t rowsToResolve(std::size_t breakpoints, std::size_t textBytes, const SourceName& source);
std::size_t textSize(const RequestedBreakpoint& breakpoint);

/// The client is told this about each breakpoint that it requested.
struct BreakpointStatus {
    int id{};                        ///< It is zero for a breakpoint that was over the limit.
    std::optional<Address> address;  ///< It is empty for a data breakpoint, or after a problem.
    int line{};                      ///< It is zero where there is no line.
    std::string problem;
    bool isOnLine{};  ///< It was set on a line, so the client already knows its source.

    bool operator==(const BreakpointStatus&) const = default;
};

/// A group is the set of breakpoints that one request replaces together.
struct BreakpointGroup {
    enum class Kind : std::uint8_t { line, function, instruction, data };

    Kind kind{};
    SourceName source;  ///< Only `Kind::line` has one.
};

/// The table holds one client's breakpoints. They may be set before there is a program, and they
/// are kept from one program to the next. A change is made to a copy, which the worker may do.
class BreakpointTable {
public:
    /// This bounds all paths, conditions and messages together, because a compiled condition is a
    /// hundred times the size of its text. It leaves room for a short one on every breakpoint.
    static constexpr std::size_t maxTextBytes = std::size_t{64} << 10U;

    /// A null `source` means that there is no program yet. An unchanged breakpoint keeps its id.
    std::vector<BreakpointStatus> set(const BreakpointGroup& group,
                                      std::vector<RequestedBreakpoint> requested,
                                      const ProgramSource* source);

    /// Resolves every breakpoint in a new program, and returns the statuses that changed.
    std::vector<BreakpointStatus> bind(const ProgramSource& source);

    /// Moves one file's line breakpoints to their lines in the edited text. `bind` must follow.
    void moveLines(const ProgramSource& source, const FileSource& file, const LineMap& map);

    /// Whether the group already has exactly these breakpoints.
    bool holds(const BreakpointGroup& group,
               const std::vector<RequestedBreakpoint>& requested) const;
    std::optional<BreakpointGroup::Kind> kindOf(int id) const;
    bool hasLines() const;

    /// Each trigger has its breakpoint's id, and has counted no hits.
    StopRules rules() const;
    /// Copying the table and resolving it anew takes as long as this many rows.
    std::size_t rows() const;
    /// Estimates the memory that the table and its rules hold.
    std::size_t footprint() const;

private:
    struct BreakpointRecord {
        RequestedBreakpoint requested;
        BreakpointStatus status;
        std::optional<Rule> rule;
    };
    struct Group : BreakpointGroup {
        std::vector<BreakpointRecord> records;
        std::size_t textBytes{};
        std::size_t siteBytes{};
    };

    static void resolve(BreakpointRecord& record, const Group& group, const ProgramSource* source);
    std::vector<Group>::const_iterator find(const BreakpointGroup& group) const;

    std::vector<Group> groups_;
    int lastId_{};
};

}  // namespace steplab::dap
