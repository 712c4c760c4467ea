#include <fmt/format.h>

#include <array>

#include "protocols/json/json.hpp"
#include "server/api/routes.hpp"
#include "server/labs/secrets.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

using PathParameters = std::map<std::string, std::string>;

std::string_view takeSegment(std::string_view& path) {
    const std::string_view segment = path.substr(0, path.find('/', 1));
    path.remove_prefix(segment.size());
    return segment;
}

std::optional<PathParameters> matchPath(std::string_view pattern, std::string_view path) {
    PathParameters parameters;
    while (!pattern.empty()) {
        const std::string_view wanted = takeSegment(pattern);
        const std::string_view given = takeSegment(path);
        if (wanted.starts_with("/{") && given.size() > 1) {
            parameters.emplace(wanted.substr(2, wanted.size() - 3), given.substr(1));
        } else if (wanted != given) {
            return std::nullopt;
        }
    }
    return path.empty() || path == "/" ? std::optional{parameters} : std::nullopt;
}

struct FieldType {
    bool (json::Value::*holds)() const noexcept;
    std::string_view description;
};

/// In the order of `BodyField::Type`.
constexpr std::array<FieldType, 4> fieldTypes{{
    {&json::Value::is_string, "a string"},
    {&json::Value::is_number_unsigned, "a whole number from 0"},
    {&json::Value::is_boolean, "true or false"},
    {&json::Value::is_object, "an object"},
}};

Result<json::Value> checkedBody(const std::string& text, const std::vector<BodyField>& fields) {
    Result<json::Value> body = json::parse(text.empty() ? "{}" : text);
    if (!body) return fail("the request's body is not JSON: " + body.error().message);
    if (!body->is_object()) return fail("the request's body must be a JSON object");
    for (const BodyField& field : fields) {
        const std::string name{field.name};
        const json::Value& value = (*body)[name];
        const FieldType& type = fieldTypes.at(static_cast<std::size_t>(field.type));
        if (value.is_null() && field.isOptional) {
            body->erase(name);
        } else if (!(value.*type.holds)()) {
            return fail(fmt::format("`{}` must be {}", name, type.description));
        }
    }
    return body;
}

/// Logs what staff ask to change, but for drafts. Only ids are logged: a path could hold anything.
void logChange(const Route& route, const Exchange& exchange) {
    if (!exchange.who.isStaff() || route.method == "GET" || route.method == "PUT") return;
    std::string line = fmt::format("{} asks {} {}", exchange.who.id, route.method, route.path);
    for (const auto& [name, value] : exchange.parameters) {
        if (isId(value)) line += fmt::format(" {}={}", name, value);
    }
    log::info(line);
}

void runHandler(const Route& route, const ExchangePtr& exchange) {
    logChange(route, *exchange);
    route.handle(exchange);
}

void checkAndRun(Worker& worker, const Route& route, const ExchangePtr& exchange) {
    if (exchange->who.role < route.minRole) {
        if (exchange->who.role == Role::anyone) return exchange->refuse(401, "a token is needed");
        return exchange->refuse(403, route.minRole == Role::staff
                                         ? "only the lab's staff may do this"
                                         : "only the administrator may do this");
    }
    if (route.fields.empty()) return runHandler(route, exchange);
    worker.process(
        std::move(exchange->request.body),
        [fields = route.fields](const std::string& text) { return checkedBody(text, fields); },
        [&route, exchange](Result<json::Value> body) {
            if (!exchange->succeeded(body, 400)) return;
            exchange->body = std::move(*body);
            runHandler(route, exchange);
        });
}

}  // namespace

HttpResponse responseOf(const Refusal& refusal) {
    HttpResponse response{.status = refusal.status,
                          .body = json::serialize({{"error", refusal.message}})};
    if (refusal.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
    return response;
}

void routeRequest(const ServiceParts& parts, const std::vector<Route>& routes, HttpRequest request,
                  std::function<void(HttpResponse)> respond) {
    Worker& worker = *parts.context;
    std::string allowed;
    for (const Route& route : routes) {
        std::optional<PathParameters> parameters = matchPath(route.path, request.path);
        if (!parameters) continue;
        if (route.method != request.method) {
            allowed += fmt::format("{}{}", allowed.empty() ? "" : ", ", route.method);
            continue;
        }
        const auto exchange = std::make_shared<Exchange>();
        exchange->request = std::move(request);
        exchange->parameters = std::move(*parameters);
        exchange->respond = std::move(respond);

        Caller& caller = exchange->request.caller;
        caller.lab.reset();
        if (exchange->parameters.contains("lab")) caller.lab = exchange->parameters["lab"];
        if (route.minRole == Role::anyone && !caller.lab)
            return checkAndRun(worker, route, exchange);
        return parts.gate->check(caller, [&worker, &route, exchange](GateResult result) {
            if (!result) return exchange->respond(responseOf(result.error()));
            exchange->who = result->who;
            exchange->lab = result->lab;
            checkAndRun(worker, route, exchange);
        });
    }
    if (allowed.empty()) return respond(responseOf({404, "there is no such route"}));
    HttpResponse response = responseOf({405, "this route takes only " + allowed});
    response.headers["Allow"] = allowed;
    respond(std::move(response));
}

}  // namespace steplab
