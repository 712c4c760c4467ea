#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "protocols/json/json.hpp"
#include "server/log.hpp"
#include "server/store/lab_store.hpp"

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

/// Decodes the page of records that follows `after`, and moves that to its end. Those that are
/// damaged have no value.
template <class T>
Task<OrRefusal<std::vector<std::pair<std::string, std::optional<T>>>>> decodePage(
    const LabStore& store, std::string prefix, std::string& after) {
    auto records = co_await store.readPage(prefix, after);
    if (!records) co_return refused(records.error());
    const std::string lab = store.labEpoch().lab;
    if (!records->empty()) after = records->back().key;
    co_return co_await process(records->empty() ? 0 : SIZE_MAX, [&] {
        std::vector<std::pair<std::string, std::optional<T>>> decoded;
        for (const Record& record : std::exchange(*records, {})) {
            decoded.emplace_back(keyOf(record), decodeRecord<T>(lab, record));
        }
        return decoded;
    });
}

}  // namespace steplab
