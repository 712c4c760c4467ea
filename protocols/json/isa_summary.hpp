#pragma once

#include <string>
#include <string_view>

#include "core/isa/library.hpp"
#include "protocols/json/field.hpp"

namespace steplab::json {

/// Says what a client needs in order to offer an ISA. One that is not built in also has its
/// `fileName`, and its whole description as `source`.
Value summariseIsa(const Isa& isa);

/// Gives the members that a summary shares with DAP's fuller description.
Value describeFeatures(const Isa& isa);

/// Reads the members `isa` and `isaSource` of a request.
IsaChoice readIsaChoice(const Field& request);

/// Checks a description for a client that has the files, given as `{path, text, files}`. The answer
/// is `{isa}`, or `{error}`, or `{neededFile}` for a base that must be added to `files`.
Value checkSentDescription(const Field& request, const std::vector<IsaPtr>& ownIsas);

}  // namespace steplab::json
