#pragma once

// A client that cannot have files opened sends them as `[{name, source}]`, or with `base64`.

#include <span>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "protocols/json/field.hpp"

namespace steplab::json {

/// Gives the elements of a list of files, and rejects one that is too long.
std::vector<Field> fileElements(const Field& list);

/// The error says which file is malformed.
Result<std::vector<LoadedFile>> readLoadSources(const Field& list);
Value describeLoadSources(std::span<const LoadedFile> files);

}  // namespace steplab::json
