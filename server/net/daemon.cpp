#include "server/net/daemon.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "core/text/ascii.hpp"
#include "protocols/version.hpp"
#include "server/log.hpp"
#include "server/net/dispatcher.hpp"
#include "server/net/listener.hpp"
#include "server/platform.hpp"
#include "server/store/folder_lock.hpp"

namespace steplab {
std::map<std::string_view, std::string_view> embeddedWebClient();
}

namespace steplab::net {
namespace {

/// These are not given to connections, so that a full daemon can still save, and can say that it is
/// full.
constexpr std::size_t reservedDescriptors = 48;

tl::unexpected<DaemonError> cannotStart(std::string message, bool isUsage = false) {
    return tl::unexpected<DaemonError>{DaemonError{std::move(message), isUsage}};
}

std::size_t connectionsThatFit(std::size_t wanted) {
    const std::size_t descriptors = platform::raiseDescriptorLimit();
    const std::size_t room = descriptors - std::min(reservedDescriptors, descriptors / 2);
    if (room < wanted) {
        log::info(fmt::format("the limit of {} open files leaves room for {} connections",
                              descriptors, room));
    }
    return std::min(wanted, room);
}

std::string hostName() {
    std::array<char, 256> name{};
    ::gethostname(name.data(), name.size() - 1);
    return lowerCased(name.data());
}

AdmissionRules rulesFor(const DaemonOptions& options, const Listener& listener,
                        const std::optional<TlsContext>& tls) {
    return {.listening = {options.listen.host, listener.endpoint().port},
            .isLoopback = listener.isLoopback(),
            .hasTls = tls.has_value(),
            .allowsPlain = options.allowsPlain,
            .isCluster = options.service.isCluster(),
            .publicUrl = options.publicUrl,
            .trustedProxies = options.trustedProxies,
            .allowedOrigins = options.allowedOrigins,
            .isOwnName = [&tls, own = hostName()](const std::string& host) {
                return host == own || host == own + ".local" || (tls && tls->covers(host));
            }};
}

std::string greetingFor(const AdmissionRules& rules, const Endpoint& bound) {
    return fmt::format("steplab {} serves {} to {}", version(),
                       rules.publicUrl.value_or(Origin{rules.hasTls, bound}).text(),
                       rules.isPrivate() ? "its own user on this computer"
                                         : "those with a token (see steplab admin-token)");
}

std::string connectionMetrics(const ListenerCounts& counts) {
    return metricText("connections", counts.open, "Open sockets.") +
           metricText("connections_accepted_total", counts.accepted, "Sockets accepted.") +
           metricText("connections_refused_total", counts.refused, "Sockets over the limit.");
}

Result<> loadCertificate(const DaemonOptions& options, std::optional<TlsContext>& tls) {
    if (options.certificateFile.empty()) return {};
    return TlsContext::forServer(options.certificateFile, options.keyFile)
        .map([&](TlsContext loaded) { tls = std::move(loaded); });
}

void reloadCertificate(const DaemonOptions& options, std::optional<TlsContext>& tls) {
    const auto loaded = loadCertificate(options, tls);
    if (!loaded) return log::error(loaded.error().message + "; the old certificate stays in use");
    if (tls) log::info("read the certificate again");
}

/// Two daemons on one folder would overwrite each other's machines outside labs.
Result<std::optional<FolderLock>> lockData(const ServiceOptions& options) {
    if (!options.data || options.isCluster()) return std::nullopt;
    return lockFolder(*options.data);
}

Result<> shutDown(Loop& loop, Listener& listener, Dispatcher& dispatcher, Service& service) {
    log::info("stopping");
    listener.stop();
    dispatcher.close();
    const auto isLate = std::make_shared<bool>();
    loop.after(closingTime, [isLate] { *isLate = true; });
    loop.runUntil([&] { return *isLate || !dispatcher.hasConnections(); });
    std::optional<Result<>> saved;
    service.saveAll([&saved](Result<> result) { saved = std::move(result); });
    loop.runUntil([&] { return saved.has_value(); });
    return *saved;
}

}  // namespace

tl::expected<void, DaemonError> runDaemon(DaemonOptions options,
                                          const std::function<void(const Endpoint&)>& onReady) {
    platform::surviveBrokenPipes();
    platform::tuneAllocator();
    std::optional<TlsContext> tls;
    if (const auto loaded = loadCertificate(options, tls); !loaded) {
        return cannotStart(loaded.error().message);
    }

    Loop loop;
    bool isStopping = false;
    for (const int signal : {SIGINT, SIGTERM}) loop.onSignal(signal, [&] { isStopping = true; });
    // Otherwise a hang-up comes from a terminal, and keeps its usual meaning.
    if (tls || platform::hasServiceManager()) {
        loop.onSignal(SIGHUP, [&] { reloadCertificate(options, tls); });
    }

    auto listener = Listener::open(loop, options.listen);
    if (!listener) return cannotStart(listener.error().message);
    if (!listener->isLoopback() && !tls && !options.allowsPlain) {
        return cannotStart(
            fmt::format(
                "other hosts can reach {}, and tokens would cross the network in the clear; "
                "give --tls-cert and --tls-key, or accept that with --allow-plain",
                options.listen.text()),
            true);
    }
    AdmissionRules rules = rulesFor(options, *listener, tls);
    const std::string greeting = greetingFor(rules, listener->endpoint());
    const auto lock = lockData(options.service);
    if (!lock) return cannotStart(lock.error().message);
    const auto service = makeService(loop, std::move(options.service));
    if (!service) return cannotStart(service.error().message);

    Dispatcher dispatcher{loop, **service, std::move(rules), embeddedWebClient(),
                          [&] { return connectionMetrics(listener->counts()); }};
    listener->start(dispatcher, tls, connectionsThatFit(options.maxConnections));
    onReady(listener->endpoint());
    log::info(greeting);
    platform::announceReady();

    loop.runUntil([&] { return isStopping; });
    return shutDown(loop, *listener, dispatcher, **service).map_error([](const Error& error) {
        return DaemonError{error.message};
    });
}

}  // namespace steplab::net
