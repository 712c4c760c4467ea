#include "server/api/route.hpp"

#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "protocols/json/json.hpp"
#include "server/api/api_router.hpp"

namespace steplab {
namespace {

/// A plain name for every client, and the real one, as in RFC 6266, for those that read it.
std::string attachmentHeader(std::string_view fileName) {
    std::string plain;
    std::string encoded;
    for (const char given : fileName) {
        const char c = given == '/' || given == '\\' ? '_' : given;
        const bool isPlain =
            isAsciiLetter(c) || isAsciiDigit(c) || c == '.' || c == '-' || c == '_';
        plain += isPlain ? c : '_';
        encoded += isPlain ? std::string{c} : fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return fmt::format("attachment; filename=\"{}\"; filename*=UTF-8''{}", plain, encoded);
}

}  // namespace

void Exchange::reply(const nlohmann::json& value, int status) const {
    respond({.status = status, .body = json::serialize(value)});
}

void Exchange::refuse(int status, std::string_view message) const {
    respond(responseOf({status, std::string{message}}));
}

void Exchange::download(std::string_view fileName, std::string contentType,
                        std::string bytes) const {
    respond({.contentType = std::move(contentType),
             .body = std::move(bytes),
             .headers = {{"Content-Disposition", attachmentHeader(fileName)}}});
}

std::optional<std::string> Exchange::text(const char* field) const {
    return body.contains(field) ? std::optional{body[field].get<std::string>()} : std::nullopt;
}

std::optional<std::string> Exchange::query(const char* name) const {
    const auto found = request.query.find(name);
    return found != request.query.end() ? std::optional{found->second} : std::nullopt;
}

}  // namespace steplab
