#include "protocols/json/isa_summary.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/api/routes.hpp"

namespace steplab {
namespace {

Task<HttpResponse> showOwnIsas(Exchange& x, OwnIsas& isas) {
    const std::vector<IsaPtr> own = isas.library().own;
    LongAnswer list = longList(x);
    for (const IsaPtr& isa : own) co_await list.writeElement(json::summariseIsa(*isa));
    co_return list.finish("]");
}

Result<IsaPtr> readUploadedIsa(const Exchange& x, const IsaLibrary& library) {
    const std::optional<std::string> typed = x.text("source");
    const std::optional<std::string> encoded = x.text("sourceBase64");
    if (!typed && !encoded) return fail("`source` must be a string");
    const Result<std::string> bytes = typed ? *typed : json::decodeBase64(*encoded);
    if (!bytes) return fail("`sourceBase64` must be base64");
    return library.read(x.text("path").value_or("description"), *bytes);
}

Task<HttpResponse> addOwnIsa(Exchange& x, OwnIsas& isas) {
    const IsaLibrary library = isas.library();
    const Result<IsaPtr> isa = co_await onWorker([&] { return readUploadedIsa(x, library); });
    if (!isa) co_return refusalResponse(400, isa.error().message);
    const OrRefusal<> saved = co_await isas.put(*isa, x.rights);
    co_return saved ? jsonResponse(json::summariseIsa(**isa), 201) : responseOf(saved.error());
}

Task<HttpResponse> removeOwnIsa(Exchange& x, OwnIsas& isas) {
    const std::string id = x.parameters.at("isa");
    const OrRefusal<> removed = co_await isas.remove(id, x.rights);
    co_return removed ? jsonResponse({{"id", id}}) : responseOf(removed.error());
}

using IsaHandler = Task<HttpResponse> (*)(Exchange&, OwnIsas&);

Task<HttpResponse> onOwnIsas(IsaHandler handle, Exchange& x) {
    const OrRefusal<MachineSet*> machines = co_await x.machines();
    if (!machines) co_return responseOf(machines.error());
    HttpResponse response = co_await handle(x, (*machines)->isas());
    if (x.request.method != "GET" && response.status < 400)
        (*machines)->feed().tellAll(topic::isas);
    co_return response;
}

}  // namespace

std::vector<Route> isaRoutes() {
    using enum BodyField::Type;
    std::vector<Route> routes;
    const auto add = [&](std::string_view method, const std::string& path, Role roleInLab,
                         IsaHandler handle, const std::vector<BodyField>& fields = {}) {
        const Handler handler = std::bind_front(onOwnIsas, handle);
        routes.push_back({method, "/api/labs/{lab}/isas" + path, roleInLab, handler, fields});
        routes.push_back({method, "/api/own-isas" + path, Role::administrator, handler, fields});
    };
    add("GET", "", Role::member, showOwnIsas);
    add("POST", "", Role::staff, addOwnIsa,
        {{"source", longText, true}, {"sourceBase64", longText, true}, {"path", text, true}});
    add("DELETE", "/{isa}", Role::staff, removeOwnIsa);
    return routes;
}

}  // namespace steplab
