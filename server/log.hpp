#pragma once

#include <string>
#include <string_view>

/// The daemon's log, on stderr. Any thread may write. Never pass a token, a join code or a URL's
/// query. Control characters are escaped, so that a user's text cannot forge a line.
namespace steplab::log {

/// Takes `debug`, `info`, `warning`, `error` or `off`. Until it is called the level is `warning`.
void setLevel(const std::string& name);

void debug(std::string_view message);
void info(std::string_view message);
void warning(std::string_view message);
void error(std::string_view message);

}  // namespace steplab::log
