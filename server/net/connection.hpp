#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "protocols/host.hpp"
#include "protocols/protocol.hpp"
#include "server/budget.hpp"
#include "server/net/channel.hpp"
#include "server/net/limits.hpp"
#include "server/net/loop.hpp"

namespace steplab::net {

/// Joins one protocol to one channel. What the protocol sends in a turn goes out in one write, and
/// a peer that does not read is not read from. It lives for as long as its channel has work for it.
class Connection final : public Wire, public std::enable_shared_from_this<Connection> {
public:
    struct Options {
        std::string name;  ///< The log calls the connection by this.
        std::function<std::unique_ptr<Protocol>(Wire&, Host&)> makeProtocol;
        /// Puts a reason for ending in the protocol's own form, where the channel cannot carry one.
        std::function<std::string(std::string_view reason)> encodeEndReason;
        /// The peer may end its input and go on reading, as a shell pipeline does.
        bool answersAfterEnd{};
    };

    Connection(Loop& loop, Options options) : loop_{loop}, options_{std::move(options)} {}
    ~Connection() override;

    /// The host keeps `account` up to date. Without one, nothing is counted.
    void setHost(std::shared_ptr<Host> host, const Account* account = nullptr);
    void start(std::shared_ptr<Channel> channel, std::string_view firstBytes);
    /// Closes, telling the peer why. It may come before `start`, and from inside the host.
    void end(std::string reason);

    void send(std::string bytes) override;
    void close() override { end(""); }
    bool isBacklogged() const override;
    bool yieldTurn() override;
    void nameRequest(std::string_view name) override;
    Result<> hold(std::size_t bytes) override;
    void runInBackground(std::function<void()> work, std::function<void()> done) override;

private:
    void readMore();
    void onRead(std::string_view bytes);
    void receive(std::string_view bytes);
    /// Calls the protocol in a turn of its payer's, and then goes on writing and reading.
    void callLater(std::function<void()> call);
    void finishCall(const std::function<void()>& call);
    const std::string& payer() const;
    /// Sets one of the three counts of memory. Only growth by a large thing can be refused.
    Result<> count(std::size_t& part, std::size_t bytes, bool isLarge);
    void closeWhenQuiet(int checksLeft, int quietChecks);
    void flushSoon();
    void flush();
    void onWritten(std::size_t bytes, bool isWritten);
    void callProtocol(const std::function<void()>& call);
    void drop(std::string_view why);

    Loop& loop_;
    Options options_;
    std::shared_ptr<Channel> channel_;
    std::vector<std::string> queue_;
    std::size_t unsentBytes_{};    ///< These are queued or being written.
    std::size_t arrivingBytes_{};  ///< The channel holds them as part of a message.
    std::size_t protocolBytes_{};
    Reservation memory_;  ///< It counts the three above.
    /// The peer is not read from while the protocol waits for a worker or for a turn.
    std::size_t callsDue_{};
    std::string requestName_;
    std::string endReason_;
    bool isEnding_{};
    bool isReading_{};
    bool isWriting_{};
    bool isFlushDue_{};
    bool isYielding_{};
    bool hasInputEnded_{};
    bool hasSentLately_{};

    std::shared_ptr<Host> host_;
    const Account* account_{};
    std::unique_ptr<Protocol> protocol_;
};

}  // namespace steplab::net
