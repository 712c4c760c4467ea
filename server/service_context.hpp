#pragma once

#include <memory>

#include "server/budget.hpp"
#include "server/host/scheduler.hpp"
#include "server/quotas.hpp"
#include "server/tasks/task.hpp"

namespace steplab {

/// What all of a daemon's labs and machines share. A host or a lease keeps it, so that they can
/// outlive the service.
struct ServiceContext {
    ServiceContext(EventLoop& eventLoop, const Quotas& limits);

    EventLoop& loop;
    const Quotas quotas;
    Accounts accounts{quotas};
    const std::shared_ptr<Budget> awakeMachines;
    /// The service cancels these when it ends.
    TaskGroup tasks{loop};
    Scheduler scheduler{
        [this](Scheduler::Task slice) {
            tasks.post({.name = "running a machine"}, std::move(slice));
        },
        [this] { return static_cast<std::uint64_t>(loop.now().time_since_epoch().count()); }};
};

}  // namespace steplab
