#include "server/api/routes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocols/json/json.hpp"
#include "protocols/percent_encoding.hpp"
#include "server/grading/exercise_routes.hpp"
#include "server/service_context.hpp"

namespace steplab {
namespace {

/// Gives a plain name for every client, and the real one, as in RFC 6266, for those that read it.
std::string attachmentHeader(std::string fileName) {
    std::ranges::replace_if(fileName, [](char c) { return c == '/' || c == '\\'; }, '_');
    std::string plain = fileName;
    std::ranges::replace_if(plain, [](char c) { return percentEncode({&c, 1}).size() > 1; }, '_');
    return fmt::format("attachment; filename=\"{}\"; filename*=UTF-8''{}", plain,
                       percentEncode(fileName));
}

/// Making this many takes about as long as a machine's slice.
constexpr std::size_t rowsPerTask = 16;

struct ListInProgress {
    EventLoop* loop;
    ExchangePtr exchange;
    std::size_t rows;
    RowMaker makeRow;
    std::size_t next{};
    std::string text = "[";
};

void continueList(const std::shared_ptr<ListInProgress>& list) {
    for (const auto end = std::min(list->rows, list->next + rowsPerTask); list->next < end;) {
        const json::Value row = list->makeRow(list->next++);
        if (row.is_null()) continue;
        if (list->text.size() > 1) list->text += ',';
        list->text += json::serialize(row);
    }
    if (list->next < list->rows) return list->loop->post([list] { continueList(list); });
    list->exchange->respond({.body = std::move(list->text) + ']'});
}

}  // namespace

void Exchange::reply(const nlohmann::json& value, int status) const {
    respond({.status = status, .body = json::serialize(value)});
}

void Exchange::refuse(int status, std::string_view message) const {
    respond(responseOf({status, std::string{message}}));
}

void Exchange::download(std::string fileName, std::string contentType, std::string bytes) const {
    respond({.contentType = std::move(contentType),
             .body = std::move(bytes),
             .headers = {{"Content-Disposition", attachmentHeader(std::move(fileName))}}});
}

std::optional<std::string> Exchange::text(const char* field) const {
    return body.contains(field) ? std::optional{body[field].get<std::string>()} : std::nullopt;
}

std::optional<std::string> Exchange::query(const char* name) const {
    const auto found = request.query.find(name);
    return found != request.query.end() ? std::optional{found->second} : std::nullopt;
}

void replyWithLongList(EventLoop& loop, ExchangePtr exchange, std::size_t rows, RowMaker makeRow) {
    continueList(std::make_shared<ListInProgress>(
        ListInProgress{&loop, std::move(exchange), rows, std::move(makeRow)}));
}

std::vector<Route> allRoutes(const ServiceParts& parts) {
    const std::vector<std::vector<Route>> groups{
        statusRoutes(parts),
        catalogueRoutes(),
        labRoutes(parts),
        joiningRoutes(parts),
        memberRoutes(),
        machineRoutes(parts),
        exerciseRoutes(*parts.loop, parts.context->quotas),
    };
    std::vector<Route> routes;
    for (const auto& group : groups) routes.insert(routes.end(), group.begin(), group.end());
    return routes;
}

}  // namespace steplab
