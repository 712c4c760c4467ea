#include <fmt/format.h>

#include "protocols/version.hpp"
#include "server/api/routes.hpp"
#include "server/labs/gate.hpp"

namespace steplab {
namespace {

std::string metricsText(const ServiceParts& parts) {
    std::string text;
    const auto add = [&text](std::string_view name, std::uint64_t value, std::string_view help) {
        text += fmt::format("# HELP steplab_{0} {1}\n# TYPE steplab_{0} {2}\nsteplab_{0} {3}\n",
                            name, help, name.ends_with("_total") ? "counter" : "gauge", value);
    };
    const Scheduler& scheduler = parts.context->scheduler;
    const StoreThread& store = *parts.store;
    add("labs_held", parts.directory->heldCount(), "Labs that this daemon holds.");
    add("machines_awake", parts.context->awakeMachines, "Machines in memory.");
    add("machines_running", scheduler.scheduledCount(), "Machines that want a turn.");
    add("slices_total", scheduler.slicesRun(), "Turns given to machines.");
    add("store_waiting", store.waiting(), "Requests that the store has not answered yet.");
    add("store_writes_total", store.counters().writes, "Writes asked of the store.");
    add("store_failures_total", store.counters().failures, "Requests that the store failed.");
    add("failed_attempts_total", parts.gate->failedAttempts(), "Wrong tokens and join codes.");
    return text;
}

}  // namespace

std::vector<Route> statusRoutes(const ServiceParts& parts) {
    return {
        {"GET", "/healthz", Role::anyone,
         [](const ExchangePtr& x) { x->reply({{"status", "ok"}, {"version", version()}}); }},
        {"GET", "/metrics", Role::administrator,
         [parts](const ExchangePtr& x) {
             x->respond({.contentType = "text/plain; version=0.0.4", .body = metricsText(parts)});
         }},
        {"GET", "/api/me", Role::administrator,
         [](const ExchangePtr& x) {
             x->reply({{"id", x->who.id}, {"name", x->who.name}, {"role", roleName(x->who.role)}});
         }},
    };
}

}  // namespace steplab
