#pragma once

#include <string>
#include <string_view>

#include "core/result.hpp"

namespace steplab::json {

/// JSON protocols carry bytes in base64.
std::string encodeBase64(std::string_view bytes);

/// Padding is optional, and white space is skipped.
Result<std::string> decodeBase64(std::string_view text);

}  // namespace steplab::json
