#pragma once

#include <chrono>
#include <string>

namespace steplab {

/// Gives the present time in ISO 8601 and UTC, such as `2026-01-12T09:30:00.250Z`. Such texts sort
/// by time.
std::string timestamp();
std::string timestamp(std::chrono::sys_time<std::chrono::milliseconds> time);

}  // namespace steplab
