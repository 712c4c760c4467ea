#include <fmt/format.h>

#include "protocols/version.hpp"
#include "server/api/routes.hpp"

namespace steplab {
namespace {

std::string serviceMetrics(const ServiceParts& parts) {
    const Scheduler& scheduler = parts.context->scheduler;
    const StoreThread& store = *parts.store;
    return metricText("labs_held", parts.directory->heldCount(), "Labs that this daemon holds.") +
           metricText("machines_awake", parts.context->awakeMachines, "Machines in memory.") +
           metricText("machines_running", scheduler.scheduledCount(),
                      "Machines that want a turn.") +
           metricText("slices_total", scheduler.slicesRun(), "Turns given to machines.") +
           metricText("store_waiting", store.waiting(),
                      "Requests that the store has not answered yet.") +
           metricText("store_writes_total", store.counters().writes, "Writes asked of the store.") +
           metricText("store_failures_total", store.counters().failures,
                      "Requests that the store failed.") +
           metricText("failed_attempts_total", parts.gate->failedAttempts(),
                      "Wrong tokens and join codes.");
}

}  // namespace

std::string metricText(std::string_view name, std::uint64_t value, std::string_view help) {
    return fmt::format("# HELP steplab_{0} {1}\n# TYPE steplab_{0} {2}\nsteplab_{0} {3}\n", name,
                       help, name.ends_with("_total") ? "counter" : "gauge", value);
}

std::vector<Route> statusRoutes(const ServiceParts& parts) {
    return {
        {"GET", "/healthz", Role::anyone,
         [](const ExchangePtr& x) { x->reply({{"status", "ok"}, {"version", version()}}); }},
        {"GET", "/metrics", Role::administrator,
         [parts](const ExchangePtr& x) {
             x->respond(
                 {.contentType = "text/plain; version=0.0.4", .body = serviceMetrics(parts)});
         }},
        {"GET", "/api/me", Role::administrator,
         [](const ExchangePtr& x) {
             x->reply({{"id", x->who.id}, {"name", x->who.name}, {"role", roleName(x->who.role)}});
         }},
    };
}

}  // namespace steplab
