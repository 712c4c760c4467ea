#pragma once

// Students are not shown the operating system unless they ask. While it runs for them, the call
// stack starts at their own line. Leaving its frames out works in every editor, whereas a
// `presentationHint` moves only VS Code's cursor, and not after a step.

#include <optional>
#include <string>

#include "core/debug/machine.hpp"
#include "core/debug/motion.hpp"

namespace steplab::dap {

/// Decides which instruction one client is shown as the current one.
class Focus {
public:
    /// `goal` is empty for another client's move, in both of these.
    void noteResume(std::optional<Goal::Kind> goal);
    void noteStop(const Machine& machine, const Stop& stop, std::optional<Goal::Kind> goal);

    Address of(const Machine& machine) const;
    /// Counts the newest calls, which are inside the system and are left out of the call stack.
    std::size_t hiddenCalls(const Machine& machine) const;
    /// Whether the user has gone into the system on purpose, and is still there.
    bool showsSystem(const Machine& machine) const;

private:
    bool wantsSystem_{};
};

/// Names the frame that is at an address. `opener` is the call that began it, if any.
std::string frameName(const Program& program, Address address, const Call* opener);

}  // namespace steplab::dap
