#pragma once

#include <memory>
#include <string>

#include "protocols/dap/session.hpp"

namespace steplab::dap {

/// What follows the host's answer to `launch` or `open`: the session joins that machine.
Reply<std::unique_ptr<Lease>> joinAndAnswer(Session& session, Conduct conduct, std::string path,
                                            Reply<Value> reply);

/// Loads the program, and joins a machine for it in place of any that the session has.
void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply);

}  // namespace steplab::dap
