#pragma once

#include <optional>
#include <string>

#include "protocols/dap/attachment.hpp"
#include "protocols/json/framing.hpp"

namespace steplab::dap {

/// A session serves one client's requests, one at a time and in order. While a request waits for
/// the host or the disk, later requests and all events wait behind it.
class Session final : public Protocol {
public:
    Session(Wire& wire, Host& host, Framing framing);

    void receive(std::string_view bytes) override;
    void drained() override { serve(); }

    /// The session ignores what the handler returns, and waits for this reply instead.
    Reply<Value> answerLater();
    /// Ends the connection after the answer.
    void closeAfterAnswer() { isClosing_ = true; }

    Host& host;
    Outbox outbox;
    ClientInfo client;
    Loader loader;
    Attachment attachment{host, outbox, client};
    /// `restart` runs this again. It is empty after `attach`.
    std::optional<LaunchOptions> lastLaunch;
    /// The request that is being served has brought this configuration for a restart or reload.
    std::optional<LaunchOptions> requestedLaunch;

private:
    void serve();
    void parse(std::string text);
    void handle(const Result<Value>& parsed);
    Answer dispatch(const Field& arguments);
    void answer(Answer answer);
    void refuse(std::string why);

    Wire& wire_;
    json::Inbox inbox_;
    std::optional<Result<Value>> parsed_;  ///< This message is handled next.
    bool isParsing_{};

    bool isDeferred_{};
    bool isServing_{};
    bool isClosing_{};
};

}  // namespace steplab::dap
