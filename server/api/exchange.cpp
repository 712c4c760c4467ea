#include "server/api/exchange.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "protocols/json/json.hpp"
#include "protocols/percent_encoding.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// A long answer goes out in parts of about this size.
constexpr std::size_t answerPartBytes = smallMessageBytes / 2;

/// Gives a plain name for every client, and the real one, as in RFC 6266, for those that read it.
std::string attachmentHeader(std::string fileName) {
    std::ranges::replace_if(fileName, [](char c) { return c == '/' || c == '\\'; }, '_');
    std::string plain = fileName;
    std::ranges::replace_if(plain, [](char c) { return percentEncode({&c, 1}).size() > 1; }, '_');
    return fmt::format("attachment; filename=\"{}\"; filename*=UTF-8''{}", plain,
                       percentEncode(fileName));
}

}  // namespace

Exchange::~Exchange() {
    if (std::ranges::any_of(body, &nlohmann::json::is_structured)) {
        loop.discard(account.payer, std::move(body));
    }
}

std::optional<std::string> Exchange::text(const char* field) const {
    return body.contains(field) ? std::optional{body[field].get<std::string>()} : std::nullopt;
}

std::optional<std::string> Exchange::query(const char* name) const {
    const auto found = request.query.find(name);
    return found != request.query.end() ? std::optional{found->second} : std::nullopt;
}

Task<OrRefusal<MachineSet*>> Exchange::machines() const {
    if (lab) co_return &lab->machines();
    const OrRefusal<> opened = co_await parts.directory->openOutside();
    co_return opened.map([&] { return &parts.directory->machinesOutsideLabs(); });
}

std::unique_ptr<Exchange> Exchange::detach() {
    auto detached = std::make_unique<Exchange>(parts, HttpRequest{}, nullptr);
    static_cast<IdentifiedCaller&>(*detached) = *this;
    detached->parameters = parameters;
    detached->arrival = timestamp();
    detached->body = std::move(body);
    detached->rights = rights;
    detached->memory = Reservation{account.memory};
    return detached;
}

HttpResponse jsonResponse(const nlohmann::json& value, int status) {
    return {.status = status, .body = json::serialize(value)};
}

HttpResponse responseOf(const Refusal& refusal) {
    nlohmann::json body{{"error", refusal.message}};
    if (!refusal.reason.empty()) body["reason"] = refusal.reason;
    HttpResponse response = jsonResponse(body, refusal.status);
    if (refusal.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
    return response;
}

HttpResponse refusalResponse(int status, std::string message) {
    return responseOf({status, std::move(message)});
}

HttpResponse download(std::string fileName, std::string contentType, std::string bytes) {
    return {.contentType = std::move(contentType),
            .body = std::move(bytes),
            .headers = {{"Content-Disposition", attachmentHeader(std::move(fileName))}}};
}

Task<HttpResponse> answerSafely(Task<HttpResponse> handler) {
    return orOnException(std::move(handler), refusalResponse(500, "internal error"));
}

Task<> LongAnswer::write(std::string text) {
    if (text.size() < answerPartBytes) {
        part_.body += text;
    } else {
        // A large piece goes out alone, so that it is not copied.
        if (!part_.body.empty()) co_await sendPart();
        part_.body = std::move(text);
    }
    if (part_.body.size() >= answerPartBytes) co_await sendPart();
    co_await yieldIfDue();
}

Task<> LongAnswer::writeElement(std::string text) {
    if (std::exchange(hasElement_, true)) part_.body += ',';
    return write(std::move(text));
}

Task<> LongAnswer::writeElement(const nlohmann::json& value) {
    return writeElement(json::serialize(value));
}

HttpResponse LongAnswer::finish(std::string_view end) {
    part_.body += end;
    return std::move(part_);
}

Task<> LongAnswer::sendPart() {
    const OrRefusal<> allowed = co_await exchange_.rights.confirm();
    if (!allowed) {
        exchange_.respond(responseOf(allowed.error()));
        // Nothing will resume the task, so it ends here.
        co_await suspend([](const Resume& /*dropped*/) {});
    }
    exchange_.respond = co_await awaitCallback<Respond>([&](auto askForMore) {
        part_.readMore = std::move(askForMore);
        std::exchange(exchange_.respond, nullptr)(std::exchange(part_, {}));
    });
}

}  // namespace steplab
