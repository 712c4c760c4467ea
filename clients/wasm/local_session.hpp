#pragma once

#include <functional>
#include <memory>
#include <string>

#include "server/host/memory_host.hpp"

namespace steplab::wasm {

/// Joins one protocol to a host of its own, where there are no threads and no event loop. Its user
/// feeds the protocol, and calls `work` between two messages until that returns false.
class LocalSession final : private Wire {
public:
    struct Peer {
        std::function<void(std::string bytes)> send;
        std::function<bool()> isBacklogged = [] { return false; };
    };

    LocalSession(MemoryHost::Options files, Peer peer, const MakeProtocol& makeProtocol);

    MemoryHost& host() { return host_; }
    Protocol& protocol() { return *protocol_; }
    /// Runs the machines for about a millisecond, and says whether there is more to do.
    bool work();
    /// The protocol has ended the conversation.
    bool isClosed() const { return isClosed_; }

private:
    void send(std::string bytes) override;
    void close() override { isClosed_ = true; }
    bool isBacklogged() const override { return peer_.isBacklogged(); }
    void runInBackground(std::function<void()> work, std::function<void()> done) override;

    Peer peer_;
    bool isClosed_{};
    MemoryHost host_;
    std::unique_ptr<Protocol> protocol_;
};

}  // namespace steplab::wasm
