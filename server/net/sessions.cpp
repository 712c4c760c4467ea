#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "protocols/dap/dap.hpp"
#include "protocols/gdb/framing.hpp"
#include "protocols/gdb/gdb.hpp"
#include "protocols/json/framing.hpp"
#include "protocols/json/json.hpp"
#include "protocols/lsp/lsp.hpp"
#include "server/net/dispatcher.hpp"

namespace steplab::net {
namespace {

/// On a WebSocket, the first message shows whether the client keeps its `Content-Length` headers.
class FramingChooser final : public Protocol {
public:
    explicit FramingChooser(std::function<std::unique_ptr<Protocol>(Framing)> make)
        : make_{std::move(make)} {}

    void receive(std::string_view bytes) override { sessionFor(bytes).receive(bytes); }
    void receiveOwned(std::string bytes) override {
        Protocol& session = sessionFor(bytes);
        session.receiveOwned(std::move(bytes));
    }
    void drained() override { session_->drained(); }

private:
    Protocol& sessionFor(std::string_view message) {
        if (!session_) {
            const bool hasHeader = message.starts_with('C') || message.starts_with('c');
            session_ = make_(hasHeader ? Framing::contentLength : Framing::bare);
        }
        return *session_;
    }

    std::function<std::unique_ptr<Protocol>(Framing)> make_;
    std::unique_ptr<Protocol> session_;
};

/// gdb shows the text of an error as the answer to whatever it asks next.
std::string gdbEndReason(std::string_view reason) {
    std::string payload = "E.";
    for (const char character : reason) {
        const bool isSpecial = std::string_view{"$#*}"}.find(character) != std::string_view::npos;
        payload += isSpecial ? '?' : character;
    }
    return "+" + gdb::framed(payload);
}

std::string dapEndReason(std::string_view reason) {
    const json::Value event{
        {"seq", 1},
        {"type", "event"},
        {"event", "output"},
        {"body", {{"category", "important"}, {"output", fmt::format("{}\n", reason)}}}};
    return json::frame(Framing::contentLength, json::serialize(event));
}

std::unique_ptr<Protocol> dapOnWebSocket(Wire& wire, Host& host) {
    return std::make_unique<FramingChooser>(
        [&](Framing framing) { return dap::makeSession(wire, host, framing); });
}

std::unique_ptr<Protocol> lspOnWebSocket(Wire& wire, Host& host) {
    return std::make_unique<FramingChooser>(
        [&](Framing framing) { return lsp::makeSession(wire, host, framing); });
}

}  // namespace

Connection::Options streamSession(DetectedProtocol protocol) {
    if (protocol == DetectedProtocol::gdb) {
        return {.name = "gdb",
                .makeProtocol = [](Wire& wire, Host& host) { return gdb::makeSession(wire, host); },
                .encodeEndReason = gdbEndReason};
    }
    return {.name = "dap",
            .makeProtocol =
                [](Wire& wire, Host& host) {
                    return dap::makeSession(wire, host, Framing::contentLength);
                },
            .encodeEndReason = dapEndReason};
}

std::optional<Connection::Options> webSocketSession(std::string_view protocol,
                                                    std::string machine) {
    Connection::Options options{.name = std::string{protocol}};
    if (protocol == "dap") {
        options.makeProtocol = dapOnWebSocket;
    } else if (protocol == "lsp") {
        options.makeProtocol = lspOnWebSocket;
    } else if (protocol == "events") {
        options.makeProtocol = [](Wire& wire, Host& host) {
            return dynamic_cast<DaemonHost&>(host).watchChanges(wire);
        };
    } else if (protocol == "gdb") {
        options.makeProtocol = [machine = std::move(machine)](Wire& wire, Host& host) {
            return gdb::makeSession(wire, host, machine);
        };
    } else {
        return std::nullopt;
    }
    return options;
}

}  // namespace steplab::net
