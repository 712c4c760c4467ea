#include "clients/cli/remote/find_member.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <vector>

#include "clients/cli/remote/api_client.hpp"
#include "core/text/ascii.hpp"

namespace steplab::cli {

Result<std::string> findMemberId(const Remote& remote, std::string_view who) {
    const auto rows = requestJson(remote, "GET", remote.apiPath() + "/members");
    if (!rows) return fail(rows.error());
    for (const char* field : {"id", "name", "reference"}) {
        std::vector<std::string> ids;
        for (const auto& row : *rows) {
            if (row.contains(field) && row[field].is_string() &&
                equalsIgnoringCase(row[field].get<std::string>(), trimmed(who))) {
                ids.push_back(shownField(row, "id"));
            }
        }
        if (ids.size() == 1) return ids.front();
        if (!ids.empty())
            return fail(fmt::format("several members are {}; give an id", inQuotes(who)));
    }
    return fail(
        fmt::format("the lab has no member {}; steplab lab members lists them", inQuotes(who)));
}

}  // namespace steplab::cli
