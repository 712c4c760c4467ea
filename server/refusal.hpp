#pragma once

#include <string>
#include <utility>

#include "core/result.hpp"

namespace steplab {

/// Says why the daemon does not do what it was asked.
struct Refusal {
    int status{};  ///< It is an HTTP status, whatever the protocol.
    std::string message;
    /// A token that does not work has one of the words that docs/api.md lists for `reason`.
    std::string reason;
};

template <class T = void>
using OrRefusal = tl::expected<T, Refusal>;

inline tl::unexpected<Refusal> refused(Refusal refusal) {
    return tl::unexpected{std::move(refusal)};
}

inline tl::unexpected<Refusal> refused(int status, std::string message) {
    return refused({status, std::move(message)});
}

template <class T>
OrRefusal<T> withStatus(int status, Result<T> result) {
    return std::move(result).map_error(
        [status](Error error) { return Refusal{status, std::move(error.message)}; });
}

template <class T>
Result<T> withoutStatus(OrRefusal<T> result) {
    return std::move(result).map_error(
        [](Refusal refusal) { return Error{std::move(refusal.message)}; });
}

}  // namespace steplab
