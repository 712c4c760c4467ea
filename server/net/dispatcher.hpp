#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/net/admission_rules.hpp"
#include "server/net/connection.hpp"
#include "server/net/request_sink.hpp"
#include "server/net/web_client.hpp"
#include "server/service.hpp"

namespace steplab::net {

/// Every connection passes here, whatever its protocol. The rules say who it is, and it goes on to
/// the service, to a protocol or to the browser client's files.
class Dispatcher final : public RequestSink {
public:
    /// `moreMetrics` gives the lines that the transport adds to `/metrics`.
    Dispatcher(Loop& loop, Service& service, AdmissionRules rules, WebFiles webFiles,
               std::function<std::string()> moreMetrics);

    void onRequest(const Peer& peer, WebRequest request,
                   std::function<void(WebResponse)> respond) override;
    void findAccount(const Peer& peer, const WebRequest& header,
                     std::function<void(Account)> reply) override;
    void onStream(const Peer& peer, DetectedProtocol protocol, std::shared_ptr<Channel> channel,
                  std::string firstBytes) override;

    /// Ends every debugger's connection, and refuses whatever comes later.
    void close();
    bool hasConnections() const;

private:
    using Respond = std::function<void(WebResponse)>;

    void callApi(HttpRequest request, Respond respond);
    void upgrade(HttpRequest request, const std::string& offers, Respond respond);
    std::shared_ptr<Connection> newConnection(Connection::Options options,
                                              const std::string& address);
    void admit(Caller caller, const std::shared_ptr<Connection>& connection,
               std::function<void(std::optional<HttpResponse> refusal)> done);
    void noteRefusal(const Peer& peer, std::string_view why);

    Loop& loop_;
    Service& service_;
    AdmissionRules rules_;
    WebFiles webFiles_;
    std::function<std::string()> moreMetrics_;
    std::vector<std::weak_ptr<Connection>> connections_;
    std::size_t nextSweep_{};
    EventLoop::Clock::time_point nextWarning_;
    bool isClosed_{};
};

/// Gives the options of a connection that speaks gdb or DAP straight on TCP or TLS.
Connection::Options streamSession(DetectedProtocol protocol);

/// Gives the options of the WebSocket whose path ends in `gdb`, `dap`, `lsp` or `events`. gdb
/// attaches to `machine`.
std::optional<Connection::Options> webSocketSession(std::string_view protocol, std::string machine);

}  // namespace steplab::net
