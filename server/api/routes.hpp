#pragma once

// This is the HTTP API of docs/api.md. A `Route` gives a method, a path, the lowest role that may
// call it and the fields of its body. `routeRequest` (api_router.cpp) checks all four, and runs the
// route's handler, which is a task that takes an `Exchange` and gives the response. Each
// *_routes.cpp holds the handlers of one topic, and a *view* is the JSON that shows a member or a
// machine.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/api/exchange.hpp"

namespace steplab {

/// A member of a request's JSON object.
struct BodyField {
    /// Only a `longText` may be too large to copy on the event loop. A `file` is not checked.
    enum class Type : std::uint8_t { text, longText, count, flag, object, list, file };

    std::string_view name;
    Type type = Type::text;
    bool isOptional{};
};

using Handler = std::function<Task<HttpResponse>(Exchange&)>;

struct Route {
    std::string_view method;
    std::string path;  ///< Such as `/api/labs/{lab}/exercises/{exercise}`.
    Role minRole{};
    Handler handle;
    std::vector<BodyField> fields;  ///< If there are none, the body is not parsed.
};

std::vector<Route> statusRoutes();
std::vector<Route> catalogueRoutes();
std::vector<Route> labRoutes();
std::vector<Route> joiningRoutes();
std::vector<Route> memberRoutes();
std::vector<Route> machineRoutes();
std::vector<Route> isaRoutes();
std::vector<Route> presentationRoutes();
std::vector<Route> handoutRoutes();
std::vector<Route> noteRoutes();

/// Gives every route of the API.
std::vector<Route> allRoutes(const ServiceParts& parts);

/// Gives the request to the first route that matches it.
Task<> routeRequest(const ServiceParts& parts, const std::vector<Route>& routes,
                    HttpRequest request, Respond respond);

}  // namespace steplab
