#include "clients/cli/remote/roster_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>
#include <vector>

#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/roster_import.hpp"
#include "core/text/table.hpp"

namespace steplab::cli {
namespace {

/// A wrong column gives every row the same problem, and a few of them show that.
constexpr std::size_t maxRosterProblemsShown = 10;

std::size_t countRosterRows(const nlohmann::json& preview, const char* status) {
    return static_cast<std::size_t>(std::ranges::count_if(
        preview.at("rows"), [&](const nlohmann::json& row) { return row.at("status") == status; }));
}

std::string rosterTotals(const nlohmann::json& preview) {
    return fmt::format("{} new, {} matched, {} skipped", countRosterRows(preview, "new"),
                       countRosterRows(preview, "matched"), countRosterRows(preview, "skipped"));
}

std::string adviceAbout(const nlohmann::json& about, const nlohmann::json& preview) {
    if (about == "encoding")
        return "Give it with --encoding, such as --encoding windows-1250. To correct names that "
               "are "
               "imported already, add --update-names.";
    if (about == "references") return "To change that, give --email-column or --id-column.";
    if (about == "header") return "Give --header LINE, or --header 0 if there is none.";
    std::string guess;
    for (const RosterColumnOption& column : rosterColumnOptions) {
        const int number = preview.at("columns").at(column.field);
        const std::string_view holds = column.holds;
        if (number != 0 && holds.ends_with("name"))
            guess += fmt::format(" {} {}", column.option, number);
    }
    return fmt::format("If so, give{}. If not, give the right columns.", guess);
}

std::string describeRemarks(const nlohmann::json& preview, const char* kind, const char* prefix) {
    std::string text;
    for (const nlohmann::json& remark : preview.at(kind)) {
        text += fmt::format("{}{}\n  {}\n", prefix, shownField(remark, "text"),
                            adviceAbout(remark.at("about"), preview));
    }
    return text;
}

std::string describeRosterRow(const nlohmann::json& row) {
    return fmt::format("line {} ({}): {}", shownField(row, "line"),
                       shownField(row, row.contains("text") ? "text" : "name"),
                       shownField(row, "note"));
}

std::string describeRosterProblem(const nlohmann::json& row) {
    std::vector<std::string> options;
    for (const nlohmann::json& choice : row.at("settledBy")) {
        std::string option =
            fmt::format("--{} {}", choice.get<std::string>(), shownField(row, "line"));
        if (choice == "match") option += "=MEMBER";
        if (choice == "name") option += "=NAME";
        options.push_back(std::move(option));
    }
    std::string text =
        fmt::format("{}\n  Give {}.\n", describeRosterRow(row), fmt::join(options, ", or "));
    for (const nlohmann::json& member : row.value("candidates", nlohmann::json::array())) {
        text += fmt::format("  MEMBER may be {} ({}, {}, reference {}).\n",
                            shownField(member, "id"), shownField(member, "name"),
                            shownField(member, "role"), shownField(member, "reference"));
    }
    return text;
}

/// A second import of the same file matches everyone, and that needs no line for each.
std::string describeRosterMatch(const nlohmann::json& row) {
    const nlohmann::json& member = row.at("member");
    const bool hasSameName = member.at("name") == row.at("name");
    if (row.at("matchedBy") == "reference" && hasSameName && member.at("role") == "member" &&
        member.at("revoked") == false) {
        return "";
    }
    std::string text = describeRosterRow(row) + '\n';
    if (row.at("matchedBy") == "name") {
        text += fmt::format("  If this is another person, import again with --new {}.\n",
                            shownField(row, "line"));
    }
    return text;
}

std::string describeRosterSettings(const nlohmann::json& preview) {
    const int header = preview.at("header");
    std::vector<TableRow> rows{{"encoding:", shownField(preview, "encoding")},
                               {"header:", header == 0 ? "none" : fmt::format("line {}", header)}};
    for (const RosterColumnOption& column : rosterColumnOptions) {
        const std::size_t number = preview.at("columns").at(column.field);
        if (number == 0) continue;
        const std::string title = preview.at("fileColumns").at(number - 1).at("title");
        rows.push_back(
            {fmt::format("{}:", column.holds),
             fmt::format("column {}{}", number, title.empty() ? "" : " (" + title + ")")});
    }
    return formatTable(std::move(rows));
}

}  // namespace

std::string describeRosterPreview(const nlohmann::json& preview) {
    std::string text = fmt::format(
        "{}\n{}\n{}{}. Nothing has been imported.\n", describeRosterSettings(preview),
        tableOfFields(preview.at("rows"), {"line", "status", "name", "reference", "note"}),
        describeRemarks(preview, "warnings", ""), rosterTotals(preview));
    if (preview.at("refusal").is_null()) return text;
    return text + "\nAn import would be refused:\n" + describeRosterRefusal(preview);
}

std::string describeRosterRefusal(const nlohmann::json& preview) {
    std::string text = describeRemarks(preview, "questions", "");
    std::size_t problems = 0;
    for (const nlohmann::json& row : preview.at("rows")) {
        if (row.at("status") == "problem" && ++problems <= maxRosterProblemsShown) {
            text += describeRosterProblem(row);
        }
    }
    if (problems > maxRosterProblemsShown) {
        text += fmt::format("In all, {} rows have a problem.\n", problems);
    }
    return text.empty() ? shownField(preview, "refusal") + '\n' : text;
}

std::string describeRosterImport(const nlohmann::json& answer) {
    std::string text = describeRemarks(answer, "warnings", "steplab: warning: ");
    for (const nlohmann::json& row : answer.at("rows")) {
        if (row.at("status") == "matched") {
            text += describeRosterMatch(row);
        } else if (!row.at("note").get<std::string>().empty()) {
            text += fmt::format("{}{}\n", describeRosterRow(row),
                                row.at("status") == "skipped" ? " It is left out." : "");
        }
    }
    text += fmt::format("Imported the roster: {}.\n", rosterTotals(answer));
    if (countRosterRows(answer, "matched") != 0) {
        text +=
            "Those who were matched are members already, so they have no link here. If one has "
            "lost theirs, use: steplab lab reissue LAB MEMBER\n";
    }
    return text;
}

}  // namespace steplab::cli
