#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>

namespace steplab {

/// A lab's data is records of several kinds, each under a key. Kinds and keys are printable ASCII;
/// a value is any bytes.
struct Record {
    std::string key;
    std::string value;

    bool operator==(const Record&) const = default;
};

/// Every path that starts with a prefix sorts before that prefix followed by this.
inline constexpr char afterAnyKey = '\x7f';

struct RecordChange {
    enum class Action : std::uint8_t { put, erase, erasePrefix };

    Action action{};
    std::string kind;
    std::string key;
    std::string value;
    /// Where it is set, the store's thread calls it for the value, which spares the event loop.
    std::function<std::string()> encode;

    /// The database files the record under this.
    std::string path() const { return kind.empty() ? key : kind + '/' + key; }

    static RecordChange put(std::string kind, std::string key, std::string value) {
        return {Action::put, std::move(kind), std::move(key), std::move(value)};
    }
    static RecordChange erase(std::string kind, std::string key) {
        return {Action::erase, std::move(kind), std::move(key)};
    }
    /// It must not cover a key that the same write puts.
    static RecordChange erasePrefix(std::string kind, std::string prefix) {
        return {Action::erasePrefix, std::move(kind), std::move(prefix)};
    }
};

/// A lab, and the epoch at which this daemon took it. The daemon may write to the lab until another
/// one raises the epoch.
struct LabEpoch {
    std::string lab;
    std::int64_t epoch{};

    bool operator==(const LabEpoch&) const = default;
};

}  // namespace steplab
