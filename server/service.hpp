#pragma once

// The transports (net/) call the `Service`, which knows no sockets. It answers HTTP through api/
// and grading/, and gives each debugger's connection a `Host` once labs/ has found out who is
// calling. Machines run in host/, machines/ adds saving to them, and store/ holds the database. All
// of it runs in tasks (tasks/) on the one thread of the `EventLoop`, apart from the store, grading
// and offloaded work.

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/debug/machine.hpp"
#include "protocols/host.hpp"
#include "protocols/protocol.hpp"
#include "server/budget.hpp"
#include "server/event_loop.hpp"
#include "server/quotas.hpp"

namespace steplab {

/// What the transport knows about who is on a connection.
struct Caller {
    /// This is true only for the daemon's own OS user, on a plain loopback daemon, with no
    /// forwarding headers.
    bool isLocalUser{};
    std::optional<std::string> token;
    std::optional<std::string> lab;  ///< The request's path names it.
    std::string address;             ///< Rate limits and the log use it.
};

struct HttpRequest {
    Caller caller;
    std::string method;                        ///< `HEAD` comes as `GET`.
    std::string path;                          ///< It is still percent-encoded, and has no query.
    std::map<std::string, std::string> query;  ///< It is decoded.
    std::string baseUrl;                       ///< Links for this caller start with it.
    std::string body;
    /// The connection counts against its caller's quota for as long as this lasts. It may be null.
    std::shared_ptr<Reservation> connection;
};

struct HttpResponse;
using Respond = std::function<void(HttpResponse)>;

struct HttpResponse {
    int status = 200;
    std::string contentType = "application/json";
    std::string body;
    std::map<std::string, std::string> headers;
    /// If this is set, the body goes on: call it for the next part once this one has been sent, or
    /// drop it to cancel the request. A later part with the status of an error cuts the body short.
    std::function<void(Respond)> readMore;
    std::shared_ptr<Reservation> memory;  ///< Keep it until the body has been sent.
};

/// Writes one metric in Prometheus's format. A name that ends in `_total` is a counter.
std::string metricText(std::string_view name, std::uint64_t value, std::string_view help);

/// The host of one of the daemon's connections.
class DaemonHost : public Host {
public:
    /// What the connection uses is counted here. It changes when the caller logs in.
    virtual const Account& account() const = 0;
    /// Gives the protocol that tells the caller's open page what has changed.
    virtual std::unique_ptr<Protocol> watchChanges(Wire& wire) = 0;
};

/// A host for one connection, or the response that refuses it.
using Admission = tl::expected<std::unique_ptr<DaemonHost>, HttpResponse>;

/// The service is all that lies behind the transports: machines, labs and the API. It is used from
/// the event loop's thread alone, and replies on it, in a later turn.
class Service {
public:
    virtual ~Service() = default;

    /// Answers a request under `/api`, or for `/healthz`, `/readyz` or `/metrics`.
    virtual void handle(HttpRequest request, Respond respond) = 0;
    /// Says whose budget holds a large request while it is arriving.
    virtual void findAccount(Caller caller, std::function<void(Account)> reply) = 0;

    /// A caller with no token and no lab gets a host, which can do nothing but `login` unless it is
    /// the local user's. The host calls `evict` to end the connection, as when a token is revoked.
    virtual void admit(Caller caller, std::function<void(std::string reason)> evict,
                       std::function<void(Admission)> reply) = 0;

    /// Writes what is unsaved, before the daemon stops. An error names what could not be saved.
    virtual void saveAll(Reply<> reply) = 0;
};

struct NamedMachine {
    std::string name;
    Machine machine;
};

struct ServiceOptions {
    /// This is a folder, which is created, or a `postgresql://` URL. Without one nothing is
    /// written.
    std::optional<std::string> data;
    Quotas quotas;
    /// These are hosted outside any lab, in memory, until they are killed or the service ends.
    std::vector<NamedMachine> machines;

    /// Says whether other daemons may be serving from the same data, as they do from PostgreSQL.
    bool isCluster() const;
};

/// Opens the store, or says why it cannot. The loop must keep running while it is idle, since the
/// store's thread posts to it.
///
/// Destroying the service cancels its requests and waits for the store. Do that before destroying
/// the loop. Hosts, leases and queued tasks may last until the loop ends.
Result<std::unique_ptr<Service>> makeService(EventLoop& loop, ServiceOptions options);

}  // namespace steplab
