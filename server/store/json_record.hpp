#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "protocols/json/json.hpp"
#include "server/log.hpp"
#include "server/store/record.hpp"

namespace steplab {

/// Gives the key of a record that was read with its whole path.
inline std::string keyOf(const Record& record) {
    return record.key.substr(record.key.find('/') + 1);
}

inline void logDamage(const std::string& lab, const std::string& path) {
    log::error("the stored record " + path + (lab.empty() ? "" : " of lab " + lab) + " is damaged");
}

/// Decodes a record whose value is JSON. One that is damaged is logged and left out, so that it
/// does not take the rest of its lab with it.
template <class T>
std::optional<T> decodeRecord(const std::string& lab, const Record& record) {
    try {
        return json::Value::parse(record.value).get<T>();
    } catch (const json::Value::exception&) {
        logDamage(lab, record.key);
        return std::nullopt;
    }
}

}  // namespace steplab
