#pragma once

#include <string>
#include <string_view>

#include "clients/cli/remote/remote.hpp"
#include "core/result.hpp"

namespace steplab::cli {

/// Gives the id of the member whose id, name or roster reference this is.
Result<std::string> findMemberId(const Remote& remote, std::string_view who);

}  // namespace steplab::cli
