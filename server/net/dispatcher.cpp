#include "server/net/dispatcher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/text/ascii.hpp"
#include "protocols/json/json.hpp"
#include "server/log.hpp"

namespace steplab::net {
namespace {

constexpr std::string_view stoppingMessage = "the daemon is stopping";

/// A scanner must not be able to fill the disk through the log.
constexpr std::chrono::seconds warningInterval{10};

WebResponse fromService(HttpResponse response) {
    response.headers["Content-Type"] = std::move(response.contentType);
    WebResponse converted{.status = response.status,
                          .headers = std::move(response.headers),
                          .body = std::move(response.body),
                          .memory = std::move(response.memory)};
    if (!response.readMore) return converted;
    converted.readMore = [readMore = std::move(response.readMore)](auto deliver) {
        readMore([deliver](HttpResponse part) { deliver(fromService(std::move(part))); });
    };
    return converted;
}

std::string errorIn(const std::string& body) {
    const auto parsed = json::parse(body);
    return parsed && parsed->is_object() ? parsed->value("error", body) : body;
}

bool isServicePath(std::string_view path) {
    return path == "/api" || path.starts_with("/api/") || path == "/healthz" || path == "/readyz" ||
           path == "/metrics";
}

/// Gives the lab of a path such as `/api/labs/ID/machines`.
std::optional<std::string> labInPath(std::string_view path) {
    const auto parts = splitList(std::string{path}, '/');
    if (parts.size() < 3 || parts[0] != "api" || parts[1] != "labs") return std::nullopt;
    return percentDecode(parts[2]);
}

/// A client that offers subprotocols gives up unless one is chosen.
Headers chooseSubprotocol(const std::string& offered) {
    const auto offers = splitList(offered, ',');
    auto chosen = std::ranges::find(offers, "steplab");
    if (chosen == offers.end()) chosen = offers.begin();
    if (chosen == offers.end()) return {};
    return {{"Sec-WebSocket-Protocol", *chosen}};
}

/// A browser asks before it sends a token to another origin. Cookies are not allowed, nor used.
WebResponse preflightResponse() {
    return {.status = 200,
            .headers = {{"Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE"},
                        {"Access-Control-Allow-Headers", "Authorization, Content-Type"},
                        {"Access-Control-Max-Age", "7200"}}};
}

}  // namespace

Dispatcher::Dispatcher(Loop& loop, Service& service, AdmissionRules rules, WebFiles webFiles,
                       std::function<std::string()> moreMetrics)
    : loop_{loop},
      service_{service},
      rules_{std::move(rules)},
      webFiles_{std::move(webFiles)},
      moreMetrics_{std::move(moreMetrics)} {}

void Dispatcher::onRequest(const Peer& peer, WebRequest request, Respond respond) {
    auto admitted = rules_.admit(peer, request);
    const std::optional<std::string> otherOrigin = admitted ? admitted->otherOrigin : std::nullopt;
    Respond finish = [otherOrigin, respond = std::move(respond)](WebResponse response) {
        addSecurityHeaders(response);
        if (otherOrigin) {
            response.headers["Access-Control-Allow-Origin"] = *otherOrigin;
            response.headers["Vary"] = "Origin";
        }
        respond(std::move(response));
    };
    if (isClosed_) return finish(errorResponse(503, std::string{stoppingMessage}));
    if (!admitted) {
        noteRefusal(peer, errorIn(admitted.error().body));
        return finish(std::move(admitted.error()));
    }
    if (!request.target.starts_with('/')) return finish(errorResponse(400, "this is no proxy"));
    if (otherOrigin && request.method == "OPTIONS") return finish(preflightResponse());

    const std::size_t mark = std::min(request.target.find('?'), request.target.size());
    HttpRequest call{.caller = std::move(admitted->caller),
                     .method = request.method == "HEAD" ? "GET" : request.method,
                     .path = request.target.substr(0, mark),
                     .query = parseQuery(request.target.erase(0, mark + 1)),
                     .baseUrl = admitted->site.text(),
                     .body = std::move(request.body),
                     .connection = std::move(request.connection)};
    // A proxy keeps its connections for everyone, so each counts only during a request.
    if (rules_.isTrustedProxy(peer)) call.connection = std::make_shared<Reservation>();
    if (request.isWebSocket) {
        upgrade(std::move(call), request.header("sec-websocket-protocol"), std::move(finish));
    } else if (isServicePath(call.path)) {
        callApi(std::move(call), std::move(finish));
    } else {
        finish(serveWebClient(webFiles_, call.method, call.path, admitted->site));
    }
}

void Dispatcher::findAccount(const Peer& peer, const WebRequest& header,
                             std::function<void(Account)> reply) {
    const auto admitted = rules_.admit(peer, header);
    Caller caller = admitted ? admitted->caller : Caller{.address = peer.address};
    if (caller.token) caller.lab = labInPath(header.target.substr(0, header.target.find('?')));
    service_.findAccount(std::move(caller), std::move(reply));
}

void Dispatcher::callApi(HttpRequest request, Respond respond) {
    const auto moreMetrics = request.path == "/metrics" ? moreMetrics_ : nullptr;
    service_.handle(std::move(request),
                    [moreMetrics, respond = std::move(respond)](HttpResponse response) {
                        if (moreMetrics && response.status == 200) response.body += moreMetrics();
                        respond(fromService(std::move(response)));
                    });
}

void Dispatcher::upgrade(HttpRequest request, const std::string& offers, Respond respond) {
    const auto parts = splitList(request.path, '/');
    const bool isInLab = parts.size() == 4 && parts[1] == "labs";
    auto options = (isInLab || parts.size() == 2) && parts.front() == "api"
                       ? webSocketSession(parts.back(), request.query["machine"])
                       : std::nullopt;
    if (!options) return respond(errorResponse(404, "there is no WebSocket at this path"));
    request.caller.lab = labInPath(request.path);
    // From here on it counts as a debugger.
    if (request.connection) *request.connection = Reservation{};

    const auto connection = newConnection(std::move(*options), request.caller.address);
    WebResponse acceptance{
        .headers = chooseSubprotocol(offers),
        .onWebSocket = [connection](auto channel) { connection->start(std::move(channel), ""); },
        .isBinary = parts.back() == "gdb"};
    admit(std::move(request.caller), connection,
          [acceptance = std::move(acceptance), respond = std::move(respond)](auto refusal) {
              respond(refusal ? fromService(std::move(*refusal)) : acceptance);
          });
}

void Dispatcher::onStream(const Peer& peer, DetectedProtocol protocol,
                          std::shared_ptr<Channel> channel, std::string firstBytes) {
    const auto connection = newConnection(streamSession(protocol), peer.address);
    auto caller = isClosed_ ? fail(std::string{stoppingMessage}) : rules_.admitStream(peer);
    if (!caller) {
        noteRefusal(peer, caller.error().message);
        connection->end(caller.error().message);
        return connection->start(std::move(channel), "");
    }
    admit(std::move(*caller), connection,
          [connection, channel, firstBytes = std::move(firstBytes)](auto refusal) {
              if (refusal) connection->end(errorIn(refusal->body));
              connection->start(channel, firstBytes);
          });
}

std::shared_ptr<Connection> Dispatcher::newConnection(Connection::Options options,
                                                      const std::string& address) {
    if (connections_.size() >= nextSweep_) {
        std::erase_if(connections_, [](const auto& connection) { return connection.expired(); });
        nextSweep_ = 2 * connections_.size();
    }
    options.name = fmt::format("{} {}", address, options.name);
    auto connection = std::make_shared<Connection>(loop_, std::move(options));
    connections_.push_back(connection);
    return connection;
}

void Dispatcher::admit(Caller caller, const std::shared_ptr<Connection>& connection,
                       std::function<void(std::optional<HttpResponse>)> done) {
    auto evict = [weak = std::weak_ptr{connection}](std::string reason) {
        if (const auto live = weak.lock()) live->end(std::move(reason));
    };
    service_.admit(std::move(caller), std::move(evict),
                   [connection, done = std::move(done)](Admission admission) {
                       if (!admission) return done(std::move(admission.error()));
                       const Account* account = &(*admission)->account();
                       connection->setHost(std::move(*admission), account);
                       done(std::nullopt);
                   });
}

void Dispatcher::noteRefusal(const Peer& peer, std::string_view why) {
    const std::string line = fmt::format("{}: refused: {}", peer.address, why);
    if (loop_.now() < nextWarning_) return log::debug(line);
    nextWarning_ = loop_.now() + warningInterval;
    log::warning(line);
}

void Dispatcher::close() {
    isClosed_ = true;
    for (const auto& connection : connections_) {
        if (const auto live = connection.lock()) live->end(std::string{stoppingMessage});
    }
}

bool Dispatcher::hasConnections() const {
    return !std::ranges::all_of(connections_, &std::weak_ptr<Connection>::expired);
}

}  // namespace steplab::net
