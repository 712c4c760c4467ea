#pragma once

#include <algorithm>
#include <functional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "core/result.hpp"
#include "server/store/record.hpp"

/// What the two SQL databases have alike.
namespace steplab {

using SqlRow = std::vector<std::string>;
using SqlRows = std::vector<SqlRow>;

/// Takes the rows of a query one at a time, and returns false when it wants no more.
using SqlRowVisitor = std::function<bool(SqlRow)>;

/// One call of `reclaimSpace` deletes this many records, or this many bytes if those come first.
inline constexpr std::size_t reclaimedRecords = 128;
inline constexpr std::size_t reclaimedBytes = std::size_t{512} << 10U;

class SqlError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Turns a database library's failure into a value.
template <class Work>
Result<std::invoke_result_t<Work>> catchSqlError(const Work& work) {
    try {
        if constexpr (std::is_void_v<std::invoke_result_t<Work>>) {
            work();
            return {};
        } else {
            return work();
        }
    } catch (const SqlError& error) {
        return fail(error.what());
    }
}

/// Each row holds a lab and its epoch.
inline std::vector<LabEpoch> labEpochsOf(const SqlRows& rows) {
    std::vector<LabEpoch> labEpochs;
    for (const auto& row : rows) labEpochs.push_back({row.at(0), std::stoll(row.at(1))});
    return labEpochs;
}

/// Each row holds a path and its value.
inline std::vector<Record> recordsOf(SqlRows rows) {
    std::vector<Record> records;
    for (auto& row : rows) records.push_back({std::move(row.at(0)), std::move(row.at(1))});
    return records;
}

/// The row holds a path, its value and its owner.
inline RecordChange putOf(SqlRow row) {
    RecordChange change = RecordChange::put("", std::move(row.at(0)), std::move(row.at(1)));
    change.owner = std::move(row.at(2));
    return change;
}

/// Each row holds an owner and a number of bytes. Owners with none are left out.
inline StoredBytes storedBytesOf(const SqlRows& rows) {
    StoredBytes bytes;
    for (const auto& row : rows) {
        if (const std::int64_t count = std::stoll(row.at(1)); count != 0) bytes[row.at(0)] = count;
    }
    return bytes;
}

/// Gives the lowest path that starts with `prefix` and sorts after `after`.
inline std::string firstPathOf(const std::string& prefix, const std::string& after) {
    return std::max(prefix, after + '\x01');
}

/// Gives the highest path that a change replaces or erases. The lowest is its own.
inline std::string lastPathOf(const RecordChange& change) {
    const bool isRange = change.action == RecordChange::Action::erasePrefix;
    return isRange ? change.path() + afterAnyKey : change.path();
}

/// Each row holds a path of a removed lab and its bytes. Gives the last path to delete at once.
inline std::string lastPathToReclaim(const SqlRows& rows) {
    std::size_t bytes = 0;
    for (const auto& row : rows) {
        bytes += std::stoul(row.at(1));
        if (bytes >= reclaimedBytes) return row.at(0);
    }
    return rows.back().at(0);
}

}  // namespace steplab
