#pragma once

#include <vector>

#include "server/api/routes.hpp"

namespace steplab {

/// Gives the routes that preview and import a roster.
std::vector<Route> rosterRoutes();

}  // namespace steplab
