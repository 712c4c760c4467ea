#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocols/gdb/framing.hpp"

namespace steplab::cli {

/// Passes gdb's packets on, and remembers those that shaped the session. gdb cannot reconnect, so
/// after a break this says them again on the new connection, where gdb does not hear the answers.
class GdbRelay {
public:
    void fromGdb(std::string_view bytes);
    void fromDaemon(std::string_view bytes);
    void connected();
    void disconnected();

    /// gdb has left the machine, so there is nothing to go back to.
    bool isOver() const { return isOver_; }
    /// The machine was not there on the new connection.
    bool hasLostMachine() const { return hasLostMachine_; }

    std::string toGdb;
    std::string toDaemon;

private:
    void onRequest(std::string payload);
    void onReply(std::string_view payload);
    void remember(const std::string& request);
    void replayNext();
    void passOnRequest();

    gdb::FrameReader gdbFrames_;
    gdb::FrameReader daemonFrames_;
    std::vector<std::string> setup_;  ///< These payloads are sent again on a new connection.
    std::optional<std::string> unanswered_;
    std::optional<std::size_t> replayed_;  ///< During a replay, it counts the payloads sent.
    bool isLive_{};
    bool wasCutShort_{};   ///< The unanswered request went to a daemon that we then lost.
    bool isGdbReading_{};  ///< It is asking its user for the program's input.
    bool isOver_{};
    bool hasLostMachine_{};
};

}  // namespace steplab::cli
