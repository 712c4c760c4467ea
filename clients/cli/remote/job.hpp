#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "clients/cli/remote/remote.hpp"

namespace steplab::cli {

/// POSTs to a lab's route that takes `wait`, such as `/exercises`, and polls the job for its final
/// answer. If that takes a while, `onProgress` hears of the part that is done, from 0 to 1.
Result<nlohmann::json> runJob(const Remote& remote, const std::string& route, std::string body,
                              const std::function<void(double)>& onProgress);

}  // namespace steplab::cli
