#pragma once

#include <optional>

#include "protocols/json/json.hpp"
#include "server/log.hpp"
#include "server/store/record.hpp"

namespace steplab {

/// Decodes a record whose value is JSON. One that is damaged is logged and left out, so that it
/// does not take the rest of its lab with it.
template <class T>
std::optional<T> decodeRecord(const Record& record) {
    try {
        return json::Value::parse(record.value).get<T>();
    } catch (const json::Value::exception&) {
        log::error("the stored record " + record.key + " is damaged");
        return std::nullopt;
    }
}

}  // namespace steplab
