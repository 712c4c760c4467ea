#include "server/rosters/roster_json.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <string>

#include "core/text/ascii.hpp"
#include "protocols/json/field.hpp"
#include "server/labs/member.hpp"
#include "server/rosters/encodings.hpp"

namespace steplab {
namespace {

/// This much of a line or a cell is enough to know it by.
constexpr std::size_t rosterSampleBytes = 80;

RosterRowChoice rowChoiceOf(const json::Field& field) {
    RosterRowChoice choice{.name = field["name"].optionalString()};
    const std::optional<std::string> action = field["action"].optionalString();
    if (action == "new") {
        choice.action = RosterAction::add;
    } else if (action == "skip") {
        choice.action = RosterAction::skip;
    } else if (action == "match") {
        choice.action = RosterAction::match;
        choice.member = field["member"].string();
    } else if (action) {
        field["action"].reject("new, match or skip");
    }
    return choice;
}

RosterChoices choicesOfField(const json::Field& body) {
    RosterChoices choices{.encoding = body["encoding"].optionalString(),
                          .updatesNames = body["updateNames"].booleanOr(false)};
    if (body["header"]) choices.header = static_cast<int>(body["header"].integer(0, INT_MAX));
    if (body["columns"]) {
        for (const auto& [name, column] : body["columns"].members()) {
            const auto known = std::ranges::find(rosterFieldNames, name);
            if (known == rosterFieldNames.end()) {
                body["columns"].reject("an object with name, firstName, lastName, email or id");
            }
            if (!column) continue;
            auto& chosen =
                choices.columns[static_cast<RosterField>(known - rosterFieldNames.begin())];
            if (column.value().is_string()) {
                chosen = column.string();
            } else {
                chosen = static_cast<std::size_t>(column.integer(0));
            }
        }
    }
    if (body["rows"]) {
        for (const json::Field& row : body["rows"].elements()) {
            const auto line = static_cast<int>(row["line"].integer(1, INT_MAX));
            const bool isFirst = choices.rows.emplace(line, rowChoiceOf(row)).second;
            if (!isFirst) row["line"].reject("a line that no other row has");
        }
    }
    return choices;
}

std::string sampleOfLine(const csv::Row& line) {
    std::string text;
    for (const std::string& cell : line.cells) {
        if (cell.empty() || text.size() > rosterSampleBytes) continue;
        text += (text.empty() ? "" : " | ") + cell;
    }
    return cutShort(text, rosterSampleBytes);
}

json::Value briefMemberView(const Member& member) {
    return {{"id", member.id},
            {"name", member.name},
            {"role", roleName(member.role)},
            {"reference", member.reference},
            {"revoked", member.tokenHashes.empty()}};
}

json::Value rosterRowView(const RosterRow& row) {
    constexpr std::array matchNames{"", "reference", "otherColumn", "name", "choice"};
    json::Value view;
    view["line"] = row.line.number;
    view["status"] = rosterStatusName(row.status);
    view["name"] = row.name;
    view["reference"] = row.reference;
    view["note"] = row.note;
    if (row.status == RosterStatus::skipped || row.status == RosterStatus::problem) {
        view["text"] = sampleOfLine(row.line);
    }
    if (row.status == RosterStatus::problem) view["settledBy"] = row.settledBy;
    if (row.member != nullptr) {
        view["member"] = briefMemberView(*row.member);
        view["matchedBy"] = matchNames.at(static_cast<std::size_t>(row.matchedBy));
    }
    for (const Member* member : row.candidates) {
        if (member != row.member) view["candidates"].push_back(briefMemberView(*member));
    }
    return view;
}

json::Value remarksView(const std::vector<RosterRemark>& remarks) {
    json::Value view = json::Value::array();
    for (const auto& [about, text] : remarks) view.push_back({{"about", about}, {"text", text}});
    return view;
}

/// Each column comes with the first thing that a student has in it.
json::Value fileColumnsView(const Roster& roster) {
    std::vector<std::string_view> samples(roster.header.cells.size());
    for (const RosterRow& row : roster.rows) {
        samples.resize(std::max(samples.size(), row.line.cells.size()));
        if (row.isUsuallySkipped) continue;
        for (std::size_t column = 0; column < row.line.cells.size(); ++column) {
            if (samples[column].empty()) samples[column] = row.line.cells[column];
        }
    }
    json::Value view = json::Value::array();
    for (std::size_t column = 0; column < samples.size(); ++column) {
        view.push_back({{"title", cutShort(cellOf(roster.header, column), rosterSampleBytes)},
                        {"sample", cutShort(samples[column], rosterSampleBytes)}});
    }
    return view;
}

}  // namespace

Result<RosterChoices> rosterChoicesOf(const json::Value& body) {
    try {
        return choicesOfField(json::Field{body});
    } catch (const json::BadField& error) {
        return fail(error.what());
    }
}

json::Value rosterView(const Roster& roster) {
    json::Value view;
    view["encoding"] = roster.encoding;
    for (const RosterEncoding& encoding : rosterEncodings()) {
        view["encodings"].push_back({{"id", encoding.id}, {"title", encoding.title}});
    }
    view["header"] = roster.header.number;
    for (const csv::Row& line : roster.head) {
        view["firstLines"].push_back({{"line", line.number}, {"text", sampleOfLine(line)}});
    }
    for (const char* field : rosterFieldNames) view["columns"][field] = 0;
    for (const auto& [field, column] : roster.columns.chosen) {
        view["columns"][rosterFieldNames.at(static_cast<std::size_t>(field))] = column + 1;
    }
    view["fileColumns"] = fileColumnsView(roster);
    view["questions"] = remarksView(roster.questions);
    view["warnings"] = remarksView(roster.warnings);
    json::Value& rows = view["rows"] = json::Value::array();
    for (const RosterRow& row : roster.rows) rows.push_back(rosterRowView(row));
    return view;
}

const char* rosterStatusName(RosterStatus status) {
    constexpr std::array names{"new", "matched", "skipped", "problem"};
    return names.at(static_cast<std::size_t>(status));
}

}  // namespace steplab
