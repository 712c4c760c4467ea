#include "server/api/routes.hpp"
#include "server/host/catalogue.hpp"

namespace steplab {
namespace {

Task<HttpResponse> showIsas(Exchange& /*x*/) {
    co_return jsonResponse(isaList());
}

Task<HttpResponse> showHazards(Exchange& /*x*/) {
    co_return jsonResponse(hazardList());
}

Task<HttpResponse> showExamples(Exchange& /*x*/) {
    return onWorker([] {
        static const HttpResponse examples = jsonResponse(exampleList());
        return examples;
    });
}

}  // namespace

std::vector<Route> catalogueRoutes() {
    return {
        {"GET", "/api/isas", Role::anyone, showIsas},
        {"GET", "/api/hazards", Role::anyone, showHazards},
        {"GET", "/api/examples", Role::anyone, showExamples},
    };
}

}  // namespace steplab
