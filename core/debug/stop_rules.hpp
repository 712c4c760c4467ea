#pragma once

#include <array>
#include <bitset>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/engine/engine.hpp"
#include "core/result.hpp"

namespace steplab {

enum class Hazard : std::uint8_t {
    fault,
    loop,
    uninitialized,
    executeData,
    overwriteCode,
    overflow,
    lostReturn,
    unsetRegister,
    endlessString,
    movedStack,
};

struct HazardDescription {
    Hazard hazard;
    std::string_view id;
    std::string_view title;
    bool isDefault;
};

/// These are in the order of `Hazard`.
inline constexpr std::array<HazardDescription, 10> allHazards{{
    {Hazard::fault, "fault", "An instruction that cannot execute", true},
    {Hazard::loop, "loop", "A proven endless loop", true},
    {Hazard::uninitialized, "uninitialized", "Reading a cell that nothing set", false},
    {Hazard::executeData, "executeData", "Executing data or running off the end", false},
    {Hazard::overwriteCode, "overwriteCode", "Overwriting code", false},
    {Hazard::overflow, "overflow", "Signed overflow", false},
    {Hazard::lostReturn, "lostReturn", "Returning after the return address was overwritten", true},
    {Hazard::unsetRegister, "unsetRegister", "Using a register that nothing set", false},
    {Hazard::endlessString, "endlessString", "Printing a string with no end", true},
    {Hazard::movedStack, "movedStack", "Returning with the stack pointer moved", false},
}};

constexpr const HazardDescription& describe(Hazard hazard) {
    return allHazards.at(static_cast<std::size_t>(hazard));
}

struct Isa;

/// Some hazards are about conventions that only some ISAs have. Clients offer them only there.
bool canHappen(Hazard hazard, const Isa& isa);

/// Why a machine is not running.
struct Stop {
    enum class Reason : std::uint8_t {
        entry,  ///< The program has just been loaded or restarted.
        step,   ///< The step, or the jump through history, is done.
        pause,
        breakpoint,
        watchpoint,  ///< It stops after the instruction, or before it when going backwards.
        hazard,      ///< It stops before the instruction. A fault stops whatever the rules say.
        halt,
        historyStart,
    };

    Reason reason{};
    Hazard hazard{};      ///< It is set for `Reason::hazard`.
    std::string message;  ///< It is in a beginner's words, or empty if the reason is enough.
    /// The ids of the breakpoints or watchpoints that fired, also when a step ends on one.
    std::vector<int> triggers;
    std::optional<Access> access;  ///< It is set for `Reason::watchpoint`.
    Fault::Kind fault{};           ///< It is set for `Hazard::fault`.
    /// The stop warns of the exception that leads to this step, so going on does not warn again.
    std::optional<Step> exceptionStep;

    bool is(Hazard kind) const { return reason == Reason::hazard && hazard == kind; }
};

/// What decides whether reaching a breakpoint or watchpoint stops the machine. Going backwards only
/// the condition counts.
struct Trigger {
    int id{};
    /// Empty means always. A condition that fails to evaluate stops, and says why.
    std::function<Result<bool>(const State&)> condition;
    /// It is given how often the condition has held, this time included. Empty means every time.
    std::function<bool(std::uint64_t hits)> hitCondition;
    /// When set, its text is logged instead of stopping.
    std::function<std::string(const State&)> logMessage;
    std::uint64_t hits{};
    /// Roughly how many terms the condition and the message have. Long ones shorten the slices.
    std::uint64_t terms{};
};

struct Breakpoint {
    Address address;
    Trigger trigger;
};

struct Watchpoint {
    Place place;
    std::uint32_t cells = 1;  ///< They count from `place`, up to the end of memory.
    bool onRead{};            ///< Only reads of cells can be watched.
    bool onWrite{};           ///< A write counts even if it leaves the value as it was.
    Trigger trigger;

    bool covers(const Access& access) const {
        return (access.isWrite ? onWrite : onRead) && access.place.kind == place.kind &&
               access.place.index - place.index < (place.isCell() ? cells : 1);
    }
};

class HazardSet {
public:
    static HazardSet defaults() {
        HazardSet hazards;
        for (const auto& each : allHazards) hazards.set(each.hazard, each.isDefault);
        return hazards;
    }

    bool has(Hazard hazard) const { return bits_[static_cast<std::size_t>(hazard)]; }
    void set(Hazard hazard, bool on) { bits_[static_cast<std::size_t>(hazard)] = on; }
    bool operator==(const HazardSet&) const = default;

private:
    std::bitset<allHazards.size()> bits_;
};

/// Where one client wants the machine to stop.
struct StopRules {
    /// Protocols refuse more breakpoints and watchpoints than this, counted together.
    static constexpr std::size_t maxTriggers = 4096;

    std::vector<Breakpoint> breakpoints;
    std::vector<Watchpoint> watchpoints;
    HazardSet hazards = HazardSet::defaults();
};

}  // namespace steplab
