#pragma once

#include <string>
#include <vector>

#include "core/result.hpp"

namespace steplab::cli {

/// Turns this process into the user's gdb, with the plug-in loaded, attached to what this binary
/// serves on stdio when it is run with `stubArguments`. It returns only if that fails.
Error becomeGdb(const std::vector<std::string>& stubArguments,
                const std::vector<std::string>& gdbArguments);

}  // namespace steplab::cli
