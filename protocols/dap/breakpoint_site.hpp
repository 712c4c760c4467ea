#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <variant>

#include "core/assembler/program.hpp"
#include "core/debug/stop_rules.hpp"
#include "protocols/dap/program_source.hpp"

namespace steplab::dap {

// A *site* is where a client wants to stop, in the client's own terms. Sites outlive the program,
// so that a restart finds the same lines and labels in the new one.

struct LineSite {
    int line{};

    auto operator<=>(const LineSite&) const = default;
};

/// The name may be a label, a subroutine or an address.
struct FunctionSite {
    std::string name;

    auto operator<=>(const FunctionSite&) const = default;
};

struct InstructionSite {
    std::string reference;
    /// It counts cells, because clients subtract the addresses that we displayed.
    std::int64_t offset{};

    auto operator<=>(const InstructionSite&) const = default;
};

struct DataSite {
    std::string id;  ///< `dataIdOf` made it.
    bool onRead{};
    bool onWrite{};

    auto operator<=>(const DataSite&) const = default;
};

using Site = std::variant<LineSite, FunctionSite, InstructionSite, DataSite>;
using Rule = std::variant<Breakpoint, Watchpoint>;

struct ResolvedSite {
    Rule rule;   ///< Its trigger is left empty.
    int line{};  ///< It is zero where the rule has no line.
};

/// `name` is the source file that a `LineSite` refers to.
Result<ResolvedSite> resolveSite(const ProgramSource& source, const SourceName& name,
                                 const Site& site);

/// The id uses a label where there is one, so that a data breakpoint follows its variable when the
/// program is edited.
std::string dataIdOf(const Program& program, Place place, std::uint32_t cells);

}  // namespace steplab::dap
