#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <utility>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/gdb_relay.hpp"
#include "clients/cli/subcommand.hpp"
#include "server/net/stdio.hpp"

namespace steplab::cli {
namespace {

/// This is long enough for a daemon to be restarted.
constexpr std::chrono::seconds reconnectPatience{60};
constexpr std::chrono::milliseconds reconnectPause{400};
constexpr std::chrono::milliseconds lastRepliesTime{500};

/// Carries gdb's protocol between stdio and the daemon's WebSocket, until either side ends it. If
/// the link names a machine, a broken connection is made again.
class GdbPipe {
public:
    explicit GdbPipe(const Remote& remote) : remote_{remote} {}

    Result<> run() {
        connect();
        loop_.runUntil([&] { return result_ && !gdb_.isWriting && !daemon_.isWriting; });
        return *result_;
    }

private:
    struct Side {
        std::shared_ptr<net::Channel> channel;
        bool isReading{};
        bool isWriting{};
    };

    void connect() {
        std::string target = remote_.apiPath() + "/gdb";
        if (remote_.machine) target += "?machine=" + percentEncode(*remote_.machine);
        openSocket(loop_, remote_, target, [this](SocketOrFailure socket) {
            if (!socket) return retry(socket.error());
            if (lostAt_) fmt::print(stderr, "steplab: connected again.\n");
            lostAt_.reset();
            daemon_ = {std::move(*socket)};
            relay_.connected();
            pump();
        });
    }

    void retry(const SocketFailure& failure) {
        if (failure.isFinal || !lostAt_ || loop_.now() > *lostAt_ + reconnectPatience) {
            result_ = fail(failure.message);
        } else {
            loop_.after(reconnectPause, [this] { connect(); });
        }
    }

    void onGdbEnded() {
        // It will say no more, but a script in its place may still be waiting for replies.
        gdb_.isReading = true;
        loop_.after(relay_.isOver() ? std::chrono::milliseconds::zero() : lastRepliesTime, [this] {
            if (!result_) result_ = Result<>{};
        });
    }

    void onDaemonEnded() {
        std::exchange(daemon_, {}).channel->abortAfter(std::chrono::milliseconds::zero());
        relay_.disconnected();
        if (relay_.isOver()) {
            result_ = Result<>{};
        } else if (!remote_.machine) {
            result_ = fail("the daemon closed the connection");
        } else {
            fmt::print(stderr, "steplab: lost the daemon; connecting again...\n");
            lostAt_ = loop_.now();
            loop_.after(reconnectPause, [this] { connect(); });
        }
    }

    /// A side is read only when what it last said has been passed on, so memory stays flat.
    void pump() {
        write(gdb_, relay_.toGdb);
        write(daemon_, relay_.toDaemon);
        if (result_) return;
        if (relay_.hasLostMachine()) result_ = fail("the machine is gone");
        if (!daemon_.isWriting) {
            read(gdb_, &GdbRelay::fromGdb, [this] { onGdbEnded(); });
        }
        if (!gdb_.isWriting) read(daemon_, &GdbRelay::fromDaemon, [this] { onDaemonEnded(); });
    }

    void read(Side& side, void (GdbRelay::*relay)(std::string_view), std::function<void()> onEnd) {
        if (!side.channel || std::exchange(side.isReading, true)) return;
        side.channel->read([this, &side, relay, onEnd = std::move(onEnd)](std::string_view bytes) {
            side.isReading = false;
            if (bytes.empty()) {
                onEnd();
            } else {
                (relay_.*relay)(bytes);
            }
            pump();
        });
    }

    void write(Side& side, std::string& bytes) {
        if (!side.channel || bytes.empty() || std::exchange(side.isWriting, true)) return;
        side.channel->write({std::exchange(bytes, {})},
                            [this, &side, channel = side.channel](bool /*isWritten*/) {
                                if (channel == side.channel) side.isWriting = false;
                                pump();
                            });
    }

    const Remote& remote_;
    net::Loop loop_;
    GdbRelay relay_;
    Side gdb_{net::makeStdioChannel(loop_)};
    Side daemon_;
    std::optional<EventLoop::Clock::time_point> lostAt_;
    std::optional<Result<>> result_;
};

struct PipeOptions {
    std::string url;
    RemoteOptions remote;
};

Action definePipe(CLI::App& command) {
    auto options = std::make_shared<PipeOptions>();
    command
        .add_option("URL", options->url, "A machine's URL, or a lab's link for your newest machine")
        ->required();
    options->remote.addTo(command);
    command.footer(
        "It gives gdb TLS and a token, and with a machine's URL it reconnects after a break.\n\n"
        "Example, in gdb:\n"
        "  target remote | steplab pipe https://HOST/labs/ID/machines/ID");
    return [options] {
        const auto remote = options->remote.resolve(options->url);
        if (!remote) return report(remote.error().message, ExitStatus::badUsage);
        const auto piped = GdbPipe{*remote}.run();
        return piped ? ExitStatus::done : report(piped.error().message);
    };
}

const Subcommand pipeSubcommand{"pipe", "Connect gdb's stdio to a machine on a daemon", definePipe};

}  // namespace
}  // namespace steplab::cli
