#pragma once

// This is the JSON of a roster's preview and import, which docs/api.md describes.

#include <nlohmann/json_fwd.hpp>

#include "server/rosters/roster.hpp"

namespace steplab {

Result<RosterChoices> rosterChoicesOf(const nlohmann::json& body);

/// The roster must have been matched, and the lab's members must not have changed since.
nlohmann::json rosterView(const Roster& roster);

const char* rosterStatusName(RosterStatus status);

}  // namespace steplab
