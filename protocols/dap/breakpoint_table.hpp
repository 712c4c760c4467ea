#pragma once

#include <optional>
#include <vector>

#include "core/expression/trigger_text.hpp"
#include "core/text/line_map.hpp"
#include "protocols/dap/breakpoint_site.hpp"
#include "protocols/dap/program_source.hpp"

namespace steplab::dap {

/// A breakpoint as the client asked for it.
struct RequestedBreakpoint {
    Site site;
    TriggerText trigger;

    auto operator<=>(const RequestedBreakpoint&) const = default;
};

/// What came of a wish.
struct BreakpointStatus {
    int id{};                        ///< Zero for one that was over the limit.
    std::optional<Address> address;  ///< Unless it watches data or has a problem.
    int line{};                      ///< Zero where there is none.
    std::string problem;
    bool isOnLine{};  ///< Whether the client already knows its source.

    bool operator==(const BreakpointStatus&) const = default;
};

/// The breakpoints that one request replaces together.
struct BreakpointGroup {
    enum class Kind : std::uint8_t { line, function, instruction, data };

    Kind kind{};
    SourceName source;  ///< For `Kind::line`.
};

/// One client's breakpoints, which it may set before there is a program and keeps across programs.
class BreakpointTable {
public:
    /// Of paths, conditions and messages together: a compiled condition is a hundred times the size
    /// of its text. This is room for a short one on each of the most breakpoints allowed.
    static constexpr std::size_t maxTextBytes = std::size_t{64} << 10U;

    /// A null `source` means that there is no program yet. An unchanged wish keeps its id and hits.
    std::vector<BreakpointStatus> set(const BreakpointGroup& group,
                                      std::vector<RequestedBreakpoint> requested,
                                      const ProgramSource* source);

    /// Starts afresh on a program, and returns the statuses that this changed.
    std::vector<BreakpointStatus> bind(const ProgramSource& source);

    /// Carries the breakpoints of the source's file over an edit. `bind` must follow.
    void moveLines(const ProgramSource& source, const LineMap& map);

    /// Whether the group has exactly these already.
    bool holds(const BreakpointGroup& group,
               const std::vector<RequestedBreakpoint>& requested) const;
    std::optional<BreakpointGroup::Kind> kindOf(int id) const;
    StopRules& rules() { return rules_; }

private:
    struct BreakpointRecord {
        RequestedBreakpoint requested;
        BreakpointStatus status;
        std::optional<Rule> rule;
    };
    struct Group : BreakpointGroup {
        std::vector<BreakpointRecord> records;
        std::size_t textBytes{};
    };

    static void resolve(BreakpointRecord& record, const Group& group, const ProgramSource* source);
    std::vector<Group>::const_iterator find(const BreakpointGroup& group) const;
    void rebuildRules();

    std::vector<Group> groups_;
    StopRules rules_;
    int lastId_{};
};

}  // namespace steplab::dap
