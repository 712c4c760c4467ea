#pragma once

#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "core/result.hpp"
#include "server/store/record.hpp"

/// What the two SQL databases have alike.
namespace steplab {

using SqlRows = std::vector<std::vector<std::string>>;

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

}  // namespace steplab
