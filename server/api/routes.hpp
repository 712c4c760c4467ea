#pragma once

// This is the HTTP API of docs/api.md. A `Route` gives a method, a path, the lowest role that may
// call it and the fields of its body. `routeRequest` (api_router.cpp) checks all four, and calls
// the route's handler with an `Exchange`, which is the request and the means to answer it. Each
// *_routes.cpp holds the handlers of one topic, and a *view* is the JSON that shows a member or a
// machine.

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/event_loop.hpp"
#include "server/labs/gate.hpp"
#include "server/service.hpp"

namespace steplab {

/// Makes a response whose body is `{"error": message}`, with the headers that its status calls for.
HttpResponse responseOf(const Refusal& refusal);

/// One request that has passed the gate. Keep the pointer until it is answered, exactly once.
struct Exchange {
    HttpRequest request;
    Identity who;
    std::shared_ptr<Lab> lab;  ///< The path's `{lab}`. The caller belongs to it or administers it.
    std::map<std::string, std::string> parameters;  ///< The path's `{names}`.
    nlohmann::json body;  ///< An object with the route's fields checked, and none of them null.
    std::function<void(HttpResponse)> respond;

    /// These give a text field of the body and a parameter of the query, if the request has them.
    std::optional<std::string> text(const char* field) const;
    std::optional<std::string> query(const char* name) const;

    void reply(const nlohmann::json& value, int status = 200) const;
    /// Answers `{"error": message}`.
    void refuse(int status, std::string_view message) const;
    /// Answers with a file to save. Any name is safe to give.
    void download(std::string fileName, std::string contentType, std::string bytes) const;

    /// If the result is an error, this answers with it and returns false. The default status suits
    /// a failure of the store.
    template <class T>
    bool succeeded(const Result<T>& result, int status = 503) const {
        if (!result) refuse(status, result.error().message);
        return result.has_value();
    }
};

using ExchangePtr = std::shared_ptr<Exchange>;

/// A member of a request's JSON object.
struct BodyField {
    enum class Type : std::uint8_t { text, count, flag, object };

    std::string_view name;
    Type type = Type::text;
    bool isOptional{};
};

struct Route {
    std::string_view method;
    std::string path;  ///< Such as `/api/labs/{lab}/exercises/{exercise}`.
    Role minRole{};
    std::function<void(const ExchangePtr&)> handle;
    std::vector<BodyField> fields;  ///< If there are none, the body is not parsed.
};

/// Gives the row with that index, or null for one that has gone meanwhile.
using RowMaker = std::function<nlohmann::json(std::size_t index)>;

/// Answers with a JSON array, made a few rows in each task, so that listing a large class delays
/// nobody's step.
void replyWithLongList(EventLoop& loop, ExchangePtr exchange, std::size_t rows, RowMaker makeRow);

/// The parts of the service that routes work on.
struct ServiceParts {
    EventLoop* loop{};  ///< Other threads post to this one, not to `context`.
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

/// Gives every route of the API.
std::vector<Route> allRoutes(const ServiceParts& parts);

/// Gives the request to the first route that matches it. The routes must last until it is answered.
void routeRequest(const ServiceParts& parts, const std::vector<Route>& routes, HttpRequest request,
                  std::function<void(HttpResponse)> respond);

}  // namespace steplab
