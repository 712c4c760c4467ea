#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "server/labs/gate.hpp"
#include "server/machines/machine_set.hpp"
#include "server/service.hpp"

namespace steplab {

/// The parts of the service that routes work on.
struct ServiceParts {
    std::shared_ptr<ServiceContext> context;
    std::shared_ptr<StoreThread> store;
    std::shared_ptr<LabDirectory> directory;
    std::shared_ptr<Gate> gate;
};

/// One request, with what the gate and the router have found out about it.
struct Exchange : IdentifiedCaller {
    Exchange(const ServiceParts& service, HttpRequest given, Respond answer)
        : parts{service},
          loop{service.context->loop},
          request{std::move(given)},
          respond{std::move(answer)} {}
    ~Exchange();

    const ServiceParts& parts;
    EventLoop& loop;  ///< A cancelled request may be destroyed after `parts` has been.
    HttpRequest request;
    const std::size_t bodyBytes = request.body.size();  ///< It stays when the body is taken.
    std::map<std::string, std::string> parameters;      ///< The path's `{names}`.
    nlohmann::json
        body;  ///< An object with only the route's fields, checked and none of them null.
    RightsCheck rights;
    std::string arrival;  ///< Only a detached request has this time, since it may wait long.
    Respond respond;      ///< Only the router and a `LongAnswer` call it.
    Reservation memory;   ///< A handler counts here what it keeps while it waits.

    /// These give a text field of the body and a parameter of the query, if the request has them.
    std::optional<std::string> text(const char* field) const;
    std::optional<std::string> query(const char* name) const;

    /// Gives the machines of the request's lab, or else those outside labs.
    Task<OrRefusal<MachineSet*>> machines() const;

    /// Moves the body into an exchange that has no connection, and so can outlast this one.
    std::unique_ptr<Exchange> detach();
};

/// A large value must be made into a response on a worker.
HttpResponse jsonResponse(const nlohmann::json& value, int status = 200);
/// Makes a response whose body is `{"error": message}`, with the headers that its status calls for.
HttpResponse responseOf(const Refusal& refusal);
HttpResponse refusalResponse(int status, std::string message);
/// Makes a response that is a file to save. Any name is safe to give.
HttpResponse download(std::string fileName, std::string contentType, std::string bytes = {});

/// Runs a handler. If that breaks an invariant, it logs this and gives status 500.
Task<HttpResponse> answerSafely(Task<HttpResponse> handler);

/// An answer that is made a piece at a time, and only as fast as the peer reads it. The task is
/// cancelled if the peer leaves or loses its rights. One that turns out short is sent whole.
class LongAnswer {
public:
    /// `head` has the headers and the start of the body.
    LongAnswer(Exchange& exchange, HttpResponse head)
        : exchange_{exchange}, part_{std::move(head)} {}

    Task<> write(std::string text);
    /// Writes a JSON text, after a comma unless it is the first.
    Task<> writeElement(std::string text);
    Task<> writeElement(const nlohmann::json& value);
    /// Gives the rest, for the handler to return.
    HttpResponse finish(std::string_view end);

private:
    Task<> sendPart();

    Exchange& exchange_;
    HttpResponse part_;
    bool hasElement_{};
};

/// Starts an answer that is a JSON array. It ends with `finish("]")`.
inline LongAnswer longList(Exchange& exchange) {
    return {exchange, {.body = "["}};
}

}  // namespace steplab
