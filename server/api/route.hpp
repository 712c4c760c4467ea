#pragma once

#include <functional>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/labs/lab.hpp"
#include "server/service.hpp"

namespace steplab {

/// One request that has passed the gate. Keep the pointer until it is answered, exactly once.
struct Exchange {
    HttpRequest request;
    Identity who;
    std::shared_ptr<Lab> lab;  ///< The path's `{lab}`. The caller belongs to it or administers it.
    std::map<std::string, std::string> parameters;  ///< The path's `{names}`.
    nlohmann::json body;  ///< An object with the route's fields checked, and none of them null.
    std::function<void(HttpResponse)> respond;

    /// An optional text field of the body, and a parameter of the query.
    std::optional<std::string> text(const char* field) const;
    std::optional<std::string> query(const char* name) const;

    void reply(const nlohmann::json& value, int status = 200) const;
    /// Answers `{"error": message}`.
    void refuse(int status, std::string_view message) const;
    /// A file to save. Any name is safe to give.
    void download(std::string_view fileName, std::string contentType, std::string bytes) const;

    /// False for an error, which it has then answered. The default status is that of the store's.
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
    std::vector<BodyField> fields;  ///< Without any, the body is left as it came.
};

}  // namespace steplab
