#pragma once

#include <memory>
#include <optional>
#include <string>

#include "protocols/dap/attachment.hpp"
#include "protocols/dap/breakpoint_table.hpp"
#include "protocols/dap/launch_options.hpp"
#include "protocols/dap/outbox.hpp"
#include "protocols/dap/peer.hpp"
#include "protocols/json/framing.hpp"

namespace steplab::dap {

/// One client's conversation. Requests are served one at a time and in order: while one waits for
/// the host or the disk, later requests and all events wait behind it.
class Session final : public Protocol {
public:
    Session(Wire& wire, Host& host, Framing framing);

    void receive(std::string_view bytes) override;
    void drained() override { serve(); }

    /// The request that is being served.
    Request& request() { return *request_; }
    /// The handler's own answer is ignored, and the session waits for this one.
    Reply<Value> answerLater();
    /// The handler's own answer is ignored, and the session goes on. The taker must respond.
    Request setAside();
    /// Makes the answer wait until the machine is on disk, and fail if it cannot be.
    void answerOnceSaved(std::shared_ptr<Lease> lease) { unsaved_ = std::move(lease); }
    /// Ends the connection after the answer.
    void closeAfterAnswer() { isClosing_ = true; }

    Host& host;
    Worker& worker;
    Outbox outbox;
    Peer peer;
    BreakpointTable breakpoints;
    std::optional<LaunchOptions> launched;  ///< What `restart` runs; empty after `attach`.
    std::optional<LaunchOptions> offered;   ///< The request that is being served would run this.
    bool isConfigured{};
    Attachment attachment{*this};

private:
    void serve();
    void parse(std::string text);
    void handle(const Result<Value>& parsed);
    Answer dispatch(const Field& arguments);
    void answer(Answer answer);
    void refuse(std::string why);
    void hangUp(std::string why);

    Wire& wire_;
    json::Inbox inbox_;
    std::optional<Result<Value>> parsed_;  ///< The message whose turn is next.
    bool isParsing_{};

    std::optional<Request> request_;
    std::shared_ptr<Lease> unsaved_;
    bool isDeferred_{};
    bool isServing_{};
    bool isClosing_{};
};

}  // namespace steplab::dap
