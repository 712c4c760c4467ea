#pragma once

#include <cstdint>
#include <map>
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

/// A row and its index take about this much beside the path and the value.
inline constexpr std::size_t recordOverhead = 64;

/// The bytes of a lab's records, by their owner's id.
using StoredBytes = std::map<std::string, std::int64_t>;

struct RecordChange {
    enum class Action : std::uint8_t { put, erase, erasePrefix };

    Action action{};
    std::string kind;
    std::string key;
    std::string value;
    std::string owner;  ///< The record counts against this member's budget, or only the lab's.

    /// The database files the record under this.
    std::string path() const { return kind.empty() ? key : kind + '/' + key; }

    /// Gives what a put adds to `StoredBytes`, if it replaces nothing.
    std::size_t storedSize() const { return path().size() + value.size() + recordOverhead; }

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

/// A write with this epoch is made whichever daemon holds the lab.
inline constexpr std::int64_t anyEpoch = -1;

/// A lab, and the epoch at which this daemon took it. The daemon may write to the lab until another
/// one raises the epoch.
struct LabEpoch {
    std::string lab;
    std::int64_t epoch{};

    bool operator==(const LabEpoch&) const = default;
};

}  // namespace steplab
