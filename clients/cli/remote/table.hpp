#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace steplab::cli {

/// Returns a field of a daemon's answer as text for a terminal. Control characters become `?`,
/// because someone else may have typed them.
std::string shownField(const nlohmann::json& object, const std::string& field);

/// Returns a table with a row for each object, under the fields' names.
std::string tableOfFields(const nlohmann::json& objects, const std::vector<std::string>& fields);

}  // namespace steplab::cli
