#pragma once

#include "protocols/dap/launch_options.hpp"
#include "protocols/dap/outbox.hpp"
#include "protocols/host.hpp"

namespace steplab::dap {

class Session;

/// What a launch comes to.
struct Loaded {
    Machine machine;
    Conduct conduct;
    std::string path;  ///< The client's file with the program's text. An exported machine has none.
};

/// Reads the program afresh. Diagnostics go to the debug console, and the first error becomes the
/// failure of the request that is being served, with a link to its line.
void load(Session& session, const LaunchOptions& options, Reply<Loaded> reply);

/// What follows the host's answer to `launch` or `open`: the session joins that machine.
Reply<std::unique_ptr<Lease>> joinAndAnswer(Session& session, Conduct conduct, std::string path,
                                            Reply<Value> reply);

/// Loads the program, and joins a machine for it in place of any that the session has.
void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply);

}  // namespace steplab::dap
