#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "clients/cli/grading/batch.hpp"

namespace steplab::cli {

/// Lists the files of a folder or a zip archive, with the files of each zip in it in place of that
/// zip. Nothing is written to disk. An inner zip that is refused is listed with the reason, so that
/// one student's cannot hold up the class.
Result<std::vector<FoundFile>> unpackFiles(const std::string& path,
                                           const std::string& exercisePath);

bool isZipName(std::string_view name);

/// Tells a report, a picture or a README by its name. It is never unpacked, nor taken for a
/// program.
bool isDocumentName(std::string_view name);

}  // namespace steplab::cli
