#pragma once

#include "protocols/dap/launch_options.hpp"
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

}  // namespace steplab::dap
