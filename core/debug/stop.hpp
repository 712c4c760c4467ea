#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/engine/engine.hpp"

namespace steplab {

enum class Hazard : std::uint8_t {
    fault,
    loop,
    uninitialized,
    executeData,
    overwriteCode,
    overflow,
};

struct HazardDescription {
    Hazard hazard;
    std::string_view id;
    std::string_view title;
    bool isDefault;
};

/// These are in the order of `Hazard`.
inline constexpr std::array<HazardDescription, 6> allHazards{{
    {Hazard::fault, "fault", "An instruction that cannot execute", true},
    {Hazard::loop, "loop", "A proven endless loop", true},
    {Hazard::uninitialized, "uninitialized", "Reading a cell that nothing set", false},
    {Hazard::executeData, "executeData", "Executing data or running off the end", false},
    {Hazard::overwriteCode, "overwriteCode", "Overwriting code", false},
    {Hazard::overflow, "overflow", "Signed overflow", false},
}};

constexpr const HazardDescription& describe(Hazard hazard) {
    return allHazards.at(static_cast<std::size_t>(hazard));
}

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

    bool is(Hazard kind) const { return reason == Reason::hazard && hazard == kind; }
};

}  // namespace steplab
