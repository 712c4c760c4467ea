#pragma once

#include <memory>
#include <vector>

#include "server/api/route.hpp"

namespace steplab {

class LabDirectory;
class EventLoop;
class Gate;
class ServiceContext;
class StoreThread;

/// The parts of the service that routes work on.
struct ServiceParts {
    EventLoop* loop{};  ///< For other threads to post to.
    std::shared_ptr<ServiceContext> context;
    std::shared_ptr<StoreThread> store;
    std::shared_ptr<LabDirectory> directory;
    std::shared_ptr<Gate> gate;
    std::shared_ptr<MachineSet> machinesOutsideLabs;
};

std::vector<Route> statusRoutes(const ServiceParts& parts);
std::vector<Route> catalogueRoutes();
std::vector<Route> labRoutes(const ServiceParts& parts);
std::vector<Route> joiningRoutes(const ServiceParts& parts);
std::vector<Route> memberRoutes();
std::vector<Route> machineRoutes(const ServiceParts& parts);

/// Every route of the API.
std::vector<Route> allRoutes(const ServiceParts& parts);

}  // namespace steplab
