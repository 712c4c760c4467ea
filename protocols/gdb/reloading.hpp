#pragma once

#include <functional>
#include <string>

#include "protocols/host.hpp"

namespace steplab::gdb {

class Session;

/// Attaches as its owner to the machine with that name. With no name it takes the last machine,
/// which is hosted anew if it has ended, or else the newest.
void reopenMachine(Session& session, const std::string& name, Reply<> reply);

/// Gives the attached machine its file's present text, and replies with a message for the user. The
/// machine then stands at its entry, since only gdb can insert its breakpoints and run.
void reloadMachine(Session& session, Reply<std::string> reply);

}  // namespace steplab::gdb
