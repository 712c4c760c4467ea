#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace steplab::cli {

/// Joins the parts with dashes, and adds the extension of `path`. Students choose their names and
/// paths, so nothing of either may steer where a file goes, or pass for another part.
std::string harmlessFileName(const std::vector<std::string>& parts, std::string_view path);

}  // namespace steplab::cli
