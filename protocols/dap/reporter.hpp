#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "protocols/dap/active_breakpoints.hpp"
#include "protocols/dap/client_info.hpp"
#include "protocols/dap/frames.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

/// The reporter turns what happens to a machine into DAP's events.
class Reporter {
public:
    Reporter(Outbox& outbox, const ClientInfo& client, const ProgramSource& source,
             const Focus& focus, const ActiveBreakpoints& breakpoints)
        : outbox_{outbox},
          client_{client},
          source_{source},
          focus_{focus},
          breakpoints_{breakpoints} {}

    void threadStarted();
    /// Sends whichever of the next three events describes the machine now.
    void status(const Debugger& debugger, bool isOwnRun);
    void continued();
    void inputWanted(const Machine& machine, bool isOwnRun);
    /// `isOwn` says that the stop's breakpoints are this client's.
    void stopped(const Machine& machine, const Stop& stop, bool isOwn);
    /// Call this when the client asks for frames. By then it has seen the response to its move.
    void repeatStop(const Debugger& debugger);
    /// At the halt that ends a session, this says what went wrong, or shows the results of a
    /// program that printed none.
    void halted(const Machine& machine, const Stop& stop);
    void jumped(const Machine& machine);

    void changed(const Debugger& debugger, bool isOwn, bool droppedFuture);
    void bookmarksChanged();
    /// `rebound` holds the body of a `breakpoint` event for each breakpoint that has changed.
    void newProgram(const Value& previousSources, Value rebound);
    void presence(const Debugger& debugger);

    /// Prints in the debug console, with a link to the current line.
    void printAtCurrentLine(const Machine& machine, std::string_view category,
                            std::string_view line);

    /// The client last read this memory reference, and is told to read it again after an edit.
    std::string shownMemory;

private:
    void sendStopped(const Machine& machine, Value body);
    void sendCustom(std::string_view name, Value body);

    Outbox& outbox_;
    const ClientInfo& client_;
    const ProgramSource& source_;
    const Focus& focus_;
    const ActiveBreakpoints& breakpoints_;
    Value stopToRepeat_;
    Address shownFocus_;
    bool hasAskedForKey_{};  ///< A game waits after every key, so this is said once in a run.
    std::vector<std::string> shownNames_;
};

/// Shows the client how far a long replay has come.
class ProgressReporter {
public:
    /// Most replays are over in fewer slices than this, and would only make the bar flicker.
    static constexpr int quietSlices = 32;

    ProgressReporter(Outbox& outbox, const ClientInfo& client) : outbox_{outbox}, client_{client} {}

    /// Notes the request that may be about to cause a replay.
    void expect(std::int64_t requestSeq);
    void advance(double fraction);
    void end();

    bool isFor(std::int64_t requestSeq) const { return requestSeq == requestSeq_; }
    std::string id() const { return "replay-" + std::to_string(requestSeq_); }

private:
    Outbox& outbox_;
    const ClientInfo& client_;
    std::int64_t requestSeq_{};
    int slices_{};
    int percentage_{};
};

}  // namespace steplab::dap
