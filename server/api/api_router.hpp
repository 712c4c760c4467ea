#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "protocols/worker.hpp"
#include "server/api/routes.hpp"
#include "server/labs/gate.hpp"

namespace steplab {

/// Makes a response whose body is `{"error": message}`, with the headers that its status calls for.
HttpResponse responseOf(const Refusal& refusal);

/// Finds a request's route, takes it through the gate and checks its body. Handlers do the rest.
class ApiRouter {
public:
    /// Where two routes match, the earlier one wins.
    ApiRouter(Worker& worker, std::shared_ptr<Gate> gate, std::vector<Route> routes)
        : worker_{worker}, gate_{std::move(gate)}, routes_{std::move(routes)} {}

    void handle(HttpRequest request, std::function<void(HttpResponse)> respond) const;

private:
    void dispatch(const Route& route, const ExchangePtr& exchange) const;

    Worker& worker_;
    std::shared_ptr<Gate> gate_;
    std::vector<Route> routes_;
};

}  // namespace steplab
