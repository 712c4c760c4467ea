#include <fmt/format.h>

#include <array>

#include "protocols/json/json.hpp"
#include "server/api/routes.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/labs/secrets.hpp"
#include "server/log.hpp"
#include "server/rosters/roster_routes.hpp"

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

/// They are in the order of `BodyField::Type`, but for `file`.
constexpr std::array<FieldType, 6> fieldTypes{{
    {&json::Value::is_string, "a string"},
    {&json::Value::is_string, "a string"},
    {&json::Value::is_number_unsigned, "a whole number from 0"},
    {&json::Value::is_boolean, "true or false"},
    {&json::Value::is_object, "an object"},
    {&json::Value::is_array, "a list"},
}};

Result<> checkField(const BodyField& field, const json::Value& value) {
    if (field.type == BodyField::Type::file) return {};
    const FieldType& type = fieldTypes.at(static_cast<std::size_t>(field.type));
    if (!(value.*type.holds)()) {
        return fail(fmt::format("`{}` must be {}", field.name, type.description));
    }
    if (field.type == BodyField::Type::text &&
        value.get_ref<const std::string&>().size() > smallMessageBytes) {
        return fail(fmt::format("`{}` is too long", field.name));
    }
    return {};
}

/// Whatever else the body holds ends here, which is on a worker if the body is large.
Result<json::Value> checkedBody(const std::string& text, const std::vector<BodyField>& fields) {
    Result<json::Value> body = json::parse(text.empty() ? "{}" : std::string_view{text});
    if (!body) return fail("the request's body is not JSON: " + body.error().message);
    if (!body->is_object()) return fail("the request's body must be a JSON object");
    json::Value checked = json::Value::object();
    for (const BodyField& field : fields) {
        const std::string name{field.name};
        json::Value& value = (*body)[name];
        if (value.is_null() && field.isOptional) continue;
        if (auto fits = checkField(field, value); !fits) return fail(fits.error());
        checked[name] = std::move(value);
    }
    return checked;
}

/// Logs what staff ask to change, but for what an editor sends as they type. Only ids are logged: a
/// path could hold anything.
void logChange(const Route& route, const Exchange& exchange) {
    const bool isTyping = route.path.ends_with("/source") || route.path.ends_with("/placement");
    if (!exchange.who.isStaff() || route.method == "GET" || isTyping) return;
    std::string line = fmt::format("{} asks {} {}", exchange.who.id, route.method, route.path);
    for (const auto& [name, value] : exchange.parameters) {
        if (isId(value)) line += fmt::format(" {}={}", name, value);
    }
    log::info(line);
}

OrRefusal<> checkRole(const Route& route, Role role) {
    if (role >= route.minRole) return {};
    if (role == Role::anyone) return refused(401, "a token is needed");
    return refused(403, route.minRole == Role::staff ? "only the lab's staff may do this"
                                                     : "only the administrator may do this");
}

/// A connection counts for whoever used it last.
OrRefusal<> countConnection(const Exchange& x) {
    Reservation* counted = x.request.connection.get();
    if (counted == nullptr || !x.account.connections) return {};
    if (counted->budget() != x.account.connections) *counted = Reservation{x.account.connections};
    return counted->resize(1);
}

Task<HttpResponse> checkAndRun(const Route& route, Exchange& x) {
    const TaskExecutor task = co_await thisTask;
    task.activity().name = fmt::format("{} {}", route.method, route.path);
    Caller& caller = x.request.caller;
    caller.lab.reset();
    if (x.parameters.contains("lab")) caller.lab = x.parameters["lab"];
    x.account = x.parts.context->accounts.ofVisitors();
    if (route.minRole != Role::anyone || caller.lab) {
        OrRefusal<IdentifiedCaller> identified = co_await x.parts.gate->check(caller);
        if (!identified) co_return responseOf(identified.error());
        static_cast<IdentifiedCaller&>(x) = std::move(*identified);
        x.rights = x.parts.gate->rightsOf(x);
    }
    if (x.who.role != Role::anyone) task.activity().payer = x.account.payer;
    x.memory = Reservation{x.account.memory};

    if (const OrRefusal<> counted = countConnection(x); !counted) {
        HttpResponse refusal = responseOf(counted.error());
        refusal.headers["Connection"] = "close";
        co_return refusal;
    }
    if (auto allowed = checkRole(route, x.who.role); !allowed)
        co_return responseOf(allowed.error());
    if (!route.fields.empty()) {
        const std::vector<BodyField> fields = route.fields;
        Result<json::Value> body = co_await process(
            x.bodyBytes, [&] { return checkedBody(std::exchange(x.request.body, {}), fields); });
        if (!body) co_return refusalResponse(400, body.error().message);
        x.body = std::move(*body);
    }
    logChange(route, x);
    co_return co_await route.handle(x);
}

Task<HttpResponse> findAndRun(const std::vector<Route>& routes, Exchange& x) {
    std::string allowed;
    for (const Route& route : routes) {
        std::optional<PathParameters> parameters = matchPath(route.path, x.request.path);
        if (!parameters) continue;
        if (route.method == x.request.method) {
            x.parameters = std::move(*parameters);
            co_return co_await checkAndRun(route, x);
        }
        allowed += fmt::format("{}{}", allowed.empty() ? "" : ", ", route.method);
    }
    if (allowed.empty()) co_return refusalResponse(404, "there is no such route");
    HttpResponse response = refusalResponse(405, "this route takes only " + allowed);
    response.headers["Allow"] = allowed;
    co_return response;
}

/// A large answer counts until it has been read. Only one that changed nothing can be refused.
HttpResponse countMemory(Exchange& x, HttpResponse response) {
    const OrRefusal<> room = x.memory.resizeUnlessSmall(response.body.size());
    if (!room && x.request.method == "GET") return responseOf(room.error());
    x.memory.force(response.body.size());
    response.memory = std::make_shared<Reservation>(std::move(x.memory));
    return response;
}

}  // namespace

std::vector<Route> allRoutes(const ServiceParts& parts) {
    const std::vector<std::vector<Route>> groups{
        statusRoutes(),       catalogueRoutes(), labRoutes(),  joiningRoutes(),
        memberRoutes(),       machineRoutes(),   isaRoutes(),  exerciseRoutes(parts.context),
        presentationRoutes(), handoutRoutes(),   noteRoutes(), rosterRoutes(),
    };
    std::vector<Route> routes;
    for (const auto& group : groups) routes.insert(routes.end(), group.begin(), group.end());
    return routes;
}

Task<> routeRequest(const ServiceParts& parts, const std::vector<Route>& routes,
                    HttpRequest request, Respond respond) {
    Exchange x{parts, std::move(request), std::move(respond)};
    HttpResponse response = co_await answerSafely(findAndRun(routes, x));
    x.respond(countMemory(x, std::move(response)));
}

}  // namespace steplab
