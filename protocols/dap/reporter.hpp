#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/dap/outbox.hpp"

namespace steplab::dap {

class Session;

/// Puts what happens to a machine into DAP's events.
class Reporter {
public:
    explicit Reporter(Session& session) : session_{session} {}

    void threadStarted();
    /// Whichever of the next three is true now.
    void status();
    void continued();
    void inputWanted();
    /// `isOwn` says that the stop's breakpoints are this client's.
    void stopped(const Stop& stop, bool isOwn);
    /// At the halt that ends a session, this shows the results of a program that printed none.
    void halted();
    void jumped();

    void changed(bool isOwn, bool droppedFuture);
    void newProgram(const Value& formerSource, const std::vector<BreakpointStatus>& rebound);
    void presence();

    /// An error, with a link to the current line.
    void problem(std::string_view line);

    /// The memory that the client last read, which it is told to read again after an edit.
    std::string shownMemory;

private:
    void sendStopped(Value body);
    void printHere(std::string_view category, std::string_view line);
    void custom(std::string_view name, Value body);

    Session& session_;
    Address shownFocus_;
    std::vector<std::string> shownNames_;
};

}  // namespace steplab::dap
