#include <fmt/format.h>

#include "protocols/version.hpp"
#include "server/api/routes.hpp"

namespace steplab {
namespace {

/// A load balancer gives up on a probe after two seconds.
constexpr std::chrono::seconds readinessPatience{1};

std::string serviceMetrics(const ServiceParts& parts) {
    ServiceContext& context = *parts.context;
    const Scheduler& scheduler = context.scheduler;
    const StoreThread& store = *parts.store;
    const EventLoop::TurnCounts turns = context.loop.takeTurnCounts();
    return metricText("longest_turn_microseconds",
                      static_cast<std::uint64_t>(turns.longest.count()),
                      "CPU time of the event loop's longest turn since this page was last read.") +
           metricText("slow_turns_total", turns.slow, "Turns that were logged as slow.") +
           metricText("memory_held_bytes", context.accounts.daemonMemory()->used,
                      "Memory that counts against the daemon's quota.") +
           metricText("labs_held", parts.directory->heldCount(), "Labs that this daemon holds.") +
           metricText("machines_awake", context.awakeMachines->used, "Machines in memory.") +
           metricText("machines_running", scheduler.scheduledCount(),
                      "Machines that want a turn.") +
           metricText("slices_total", scheduler.slicesRun(), "Turns given to machines.") +
           metricText("store_waiting", store.waiting(),
                      "Requests that the store has not answered yet.") +
           metricText("store_writes_total", store.counters().writes, "Writes asked of the store.") +
           metricText("store_written_bytes_total", store.counters().writtenBytes,
                      "Bytes in the records of those writes.") +
           metricText("store_failures_total", store.counters().failures,
                      "Requests that the store failed.") +
           metricText("failed_attempts_total", parts.gate->failedAttempts(),
                      "Wrong tokens and join codes.");
}

Task<HttpResponse> showHealth(Exchange& /*x*/) {
    co_return jsonResponse({{"status", "ok"}, {"version", version()}});
}

Task<HttpResponse> showReadiness(Exchange& x) {
    const auto writable = co_await x.parts.context->tasks.runWithin(readinessPatience,
                                                                    x.parts.store->checkWritable());
    if (writable && *writable) co_return jsonResponse({{"status", "ready"}});
    // HAProxy keeps a daemon's open connections only if it answers 404. Anyone may ask, so the
    // cause is left to the log.
    co_return refusalResponse(x.query("unready") == "404" ? 404 : 503,
                              "the server cannot save to its store");
}

Task<HttpResponse> showMetrics(Exchange& x) {
    co_return HttpResponse{.contentType = "text/plain; version=0.0.4",
                           .body = serviceMetrics(x.parts)};
}

Task<HttpResponse> showAdministrator(Exchange& x) {
    co_return jsonResponse(
        {{"id", x.who.id}, {"name", x.who.name}, {"role", roleName(x.who.role)}});
}

}  // namespace

std::string metricText(std::string_view name, std::uint64_t value, std::string_view help) {
    return fmt::format("# HELP steplab_{0} {1}\n# TYPE steplab_{0} {2}\nsteplab_{0} {3}\n", name,
                       help, name.ends_with("_total") ? "counter" : "gauge", value);
}

std::vector<Route> statusRoutes() {
    return {
        {"GET", "/healthz", Role::anyone, showHealth},
        {"GET", "/readyz", Role::anyone, showReadiness},
        {"GET", "/metrics", Role::administrator, showMetrics},
        {"GET", "/api/me", Role::administrator, showAdministrator},
    };
}

}  // namespace steplab
