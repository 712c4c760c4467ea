#pragma once

// These put the daemon's preview of a roster into words, and name the option for each choice.

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace steplab::cli {

/// Shows the encoding, the header, the columns and every row.
std::string describeRosterPreview(const nlohmann::json& preview);

/// Lists what stops the import. The preview must have a refusal.
std::string describeRosterRefusal(const nlohmann::json& preview);

/// Says what an import has done, apart from making links.
std::string describeRosterImport(const nlohmann::json& answer);

}  // namespace steplab::cli
