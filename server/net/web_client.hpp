#pragma once

#include <map>
#include <string_view>

#include "server/net/request_sink.hpp"
#include "server/net/url.hpp"

namespace steplab::net {

using WebFiles = std::map<std::string_view, std::string_view>;

/// Answers with a file of the browser client. Every page of it, such as `/labs/ID`, is
/// `index.html`.
WebResponse serveWebClient(const WebFiles& files, std::string_view method, std::string_view path,
                           const Origin& site);

/// Every response carries these. They let nothing run or load, unless it is a page of the client.
void addSecurityHeaders(WebResponse& response);

}  // namespace steplab::net
