#include "clients/cli/remote/roster_import.hpp"

#include <fmt/core.h>

#include <charconv>
#include <map>
#include <string_view>
#include <utility>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/find_member.hpp"
#include "clients/cli/remote/roster_report.hpp"
#include "core/text/ascii.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "server/files.hpp"
#include "server/rosters/roster.hpp"

namespace steplab::cli {
namespace {

std::optional<int> lineOrColumnNumber(std::string_view text) {
    int number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc{} || end != text.data() + text.size() || number < 0) return std::nullopt;
    return number;
}

Result<std::pair<int, std::string>> splitLineOption(std::string_view option,
                                                    const std::string& text) {
    const std::size_t equals = text.find('=');
    const std::optional<int> line = lineOrColumnNumber(std::string_view{text}.substr(0, equals));
    if (!line || equals == std::string::npos) {
        return fail(
            fmt::format("{} needs a line's number and = in front of {}", option, inQuotes(text)));
    }
    return std::pair{*line, text.substr(equals + 1)};
}

Result<json::Value> rowChoicesOf(const Remote& remote, const RosterOptions& options) {
    std::map<int, json::Value> byLine;
    std::optional<int> contested;
    const auto decide = [&](int line, json::Value choice) {
        if (byLine.try_emplace(line, choice).first->second != choice) contested = line;
    };
    for (const int line : options.skipped) decide(line, {{"action", "skip"}});
    for (const int line : options.added) decide(line, {{"action", "new"}});
    for (const std::string& text : options.matches) {
        const auto match = splitLineOption("--match", text);
        if (!match) return fail(match.error());
        const Result<std::string> member = findMemberId(remote, match->second);
        if (!member) return fail(member.error());
        decide(match->first, {{"action", "match"}, {"member", *member}});
    }
    if (contested) {
        return fail(fmt::format("give line {} only one --skip, --new or --match", *contested));
    }
    for (const std::string& text : options.names) {
        const auto name = splitLineOption("--name", text);
        if (!name) return fail(name.error());
        byLine[name->first]["name"] = name->second;
    }
    json::Value rows = json::Value::array();
    for (auto& [line, choice] : byLine) {
        choice["line"] = line;
        rows.push_back(std::move(choice));
    }
    return Result<json::Value>{tl::in_place, std::move(rows)};
}

Result<std::string> rosterRequestBody(const Remote& remote, const std::string& path,
                                      const RosterOptions& options) {
    const Result<std::string> bytes = readWholeFile(path);
    if (!bytes) return fail(bytes.error());
    // In base64, a far larger file would not even reach the daemon's own check.
    if (bytes->size() > maxRosterBytes) return fail(fileTooLarge(path, maxRosterBytes));
    const Result<json::Value> rows = rowChoicesOf(remote, options);
    if (!rows) return fail(rows.error());

    json::Value body{{"base64", json::encodeBase64(*bytes)},
                     {"rows", *rows},
                     {"updateNames", options.updatesNames}};
    if (options.encoding) body["encoding"] = *options.encoding;
    if (options.header) body["header"] = *options.header;
    for (std::size_t index = 0; index < options.columns.size(); ++index) {
        const std::optional<std::string>& column = options.columns.at(index);
        if (!column) continue;
        const std::optional<int> number = lineOrColumnNumber(*column);
        body["columns"][rosterColumnOptions.at(index).field] =
            number ? json::Value(*number) : json::Value(*column);
    }
    return json::serialize(body);
}

}  // namespace

Result<std::string> importRosterFile(const Remote& remote, const std::string& path,
                                     const RosterOptions& options, bool isJson) {
    const Result<std::string> body = rosterRequestBody(remote, path, options);
    if (!body) return fail(body.error());
    const auto preview = requestJson(remote, "POST", remote.apiPath() + "/roster/preview", *body);
    if (!preview) return fail(preview.error());
    if (options.isPreview)
        return isJson ? preview->dump(2) + "\n" : describeRosterPreview(*preview);
    if (!preview->at("refusal").is_null()) {
        return fail(fmt::format("the roster was not imported\n{}--preview shows how it is read.",
                                describeRosterRefusal(*preview)));
    }
    const auto answer = requestJson(remote, "POST", remote.apiPath() + "/roster/import", *body);
    if (!answer) return fail(answer.error());
    fmt::print(stderr, "{}", describeRosterImport(*answer));
    return isJson ? answer->at("links").dump(2) + "\n" : answer->at("csv").get<std::string>();
}

}  // namespace steplab::cli
