#include "server/api/routes.hpp"

#include "server/grading/exercise_routes.hpp"
#include "server/service_context.hpp"

namespace steplab {

std::vector<Route> allRoutes(const ServiceParts& parts) {
    const std::vector<std::vector<Route>> groups{
        statusRoutes(parts),
        catalogueRoutes(),
        labRoutes(parts),
        joiningRoutes(parts),
        memberRoutes(),
        machineRoutes(parts),
        exerciseRoutes(*parts.loop, parts.context->quotas),
    };
    std::vector<Route> routes;
    for (const auto& group : groups) routes.insert(routes.end(), group.begin(), group.end());
    return routes;
}

}  // namespace steplab
