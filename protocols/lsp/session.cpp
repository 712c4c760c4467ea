#include <utility>

#include "protocols/json/framing.hpp"
#include "protocols/lsp/lsp.hpp"
#include "protocols/lsp/workspace.hpp"

namespace steplab::lsp {
namespace {

/// Takes messages to the workspace one at a time. Each is offloaded, since even a short request
/// can be about a long file.
class Session final : public Protocol {
public:
    Session(Wire& wire, Framing framing, std::function<void()> onShutdown)
        : wire_{wire}, framing_{framing}, inbox_{framing}, onShutdown_{std::move(onShutdown)} {}

    void receive(std::string_view bytes) override {
        if (isClosed_ || framingError_) return;
        const Result<> fed = inbox_.feed(bytes, [this] {
            serve();
            return !isClosed_;
        });
        if (fed) return;
        framingError_ = fed.error().message;
        serve();
    }

    void drained() override { serve(); }

private:
    void serve() {
        if (std::exchange(isServing_, true)) return;
        while (!isClosed_ && !isAnswering_ && !wire_.isBacklogged()) {
            if (std::optional<std::string> message = inbox_.take()) {
                isAnswering_ = true;
                wire_.offload(
                    [workspace = workspace_, text = std::move(*message)] {
                        return workspace->answer(text);
                    },
                    [this](std::vector<std::string> replies) { deliver(std::move(replies)); });
            } else if (framingError_) {
                wire_.send(json::frame(framing_, Workspace::parseError(*framingError_)));
                close();
            } else {
                break;
            }
        }
        isServing_ = false;
    }

    void deliver(std::vector<std::string> replies) {
        isAnswering_ = false;
        if (workspace_->phase() == Workspace::Phase::shutDown && onShutdown_) {
            std::exchange(onShutdown_, nullptr)();
        }
        for (std::string& reply : replies) wire_.send(json::frame(framing_, std::move(reply)));
        if (workspace_->phase() == Workspace::Phase::exited) close();
        serve();
    }

    void close() {
        isClosed_ = true;
        wire_.close();
    }

    Wire& wire_;
    Framing framing_;
    json::Inbox inbox_;
    std::function<void()> onShutdown_;
    /// The offloaded work shares this, because it may outlast the session.
    std::shared_ptr<Workspace> workspace_ = std::make_shared<Workspace>();
    std::optional<std::string> framingError_;  ///< It is sent once the inbox is empty.
    bool isServing_{};
    bool isAnswering_{};
    bool isClosed_{};
};

}  // namespace

std::unique_ptr<Protocol> makeSession(Wire& wire, Framing framing,
                                      std::function<void()> onShutdown) {
    return std::make_unique<Session>(wire, framing, std::move(onShutdown));
}

}  // namespace steplab::lsp
