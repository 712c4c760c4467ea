#include "clients/cli/remote/exercise_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <vector>

#include "clients/cli/grading/class_marks.hpp"
#include "clients/cli/grading/file_names.hpp"
#include "clients/cli/remote/api_client.hpp"
#include "clients/cli/remote/find_member.hpp"
#include "clients/cli/system.hpp"
#include "core/text/ascii.hpp"
#include "core/text/table.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/json/json.hpp"
#include "protocols/json/text_codecs.hpp"
#include "protocols/percent_encoding.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

Result<json::Value> askOfExercise(const ExerciseOptions& options, const Remote& remote,
                                  const std::string& method, const std::string& route,
                                  std::string body = {}) {
    const Result<std::string> target = exerciseTarget(remote, options.name);
    if (!target) return fail(target.error());
    return requestJson(remote, method, *target + route, std::move(body));
}

Result<> printLabGradebook(const ExerciseOptions& options, const Remote& remote) {
    Result<std::string> file = readWholeFile(options.gradebook, lms::maxSheetBytes);
    if (!file) return fail(file.error());
    const std::string route = fmt::format("/gradebook?column={}{}", percentEncode(options.column),
                                          options.scales ? "&scale=true" : "");
    const auto answer = askOfExercise(options, remote, "POST", route, std::move(*file));
    if (!answer) return fail(answer.error());
    if (options.printsJson) {
        fmt::print("{}", exercise::printJson(*answer));
        return {};
    }
    Result<std::string> bytes = json::decodeBase64(answer->at("base64").get<std::string>());
    if (!bytes) return fail(bytes.error());
    return printFilledSheet({.bytes = std::move(*bytes),
                             .filled = answer->at("filled").get<std::size_t>(),
                             .warnings = answer->at("warnings").get<std::vector<std::string>>()});
}

std::string describeMistake(const json::Value& group) {
    std::vector<TableRow> rows;
    for (const json::Value& member : group.at("members")) {
        rows.push_back(
            {shownField(member, "name"), "since " + shownField(member, "since"),
             shownField(member, "checks") + (member.at("checks") == 1 ? " check" : " checks")});
    }
    const std::string where = group.at("case").is_null()
                                  ? ""
                                  : fmt::format(" at \"{}\"{}", shownField(group, "case"),
                                                group.value("hidden", false) ? " (hidden)" : "");
    const std::size_t count = rows.size();
    return fmt::format("\n{} stuck{}: {}\n{}", count, where, shownField(group, "summary"),
                       formatTable(std::move(rows), {.indent = 2}));
}

}  // namespace

Result<std::string> exerciseTarget(const Remote& remote, const std::string& name) {
    const auto exercises = requestJson(remote, "GET", remote.apiPath() + "/exercises");
    if (!exercises) return fail(exercises.error());
    // Pages show an exercise's title, so staff take that for its name.
    for (const char* field : {"name", "title"}) {
        const auto matches = [&](const json::Value& it) { return it.at(field) == name; };
        if (std::ranges::count_if(*exercises, matches) != 1) continue;
        const json::Value& exercise = *std::ranges::find_if(*exercises, matches);
        return remote.apiPath() + "/exercises/" + exercise.at("id").get<std::string>();
    }
    return fail(fmt::format("the lab has no exercise named {}; steplab exercise list names them",
                            inQuotes(name)));
}

Result<> printLabScores(const ExerciseOptions& options, const Remote& remote) {
    if (!options.gradebook.empty()) return printLabGradebook(options, remote);
    const std::string route = options.printsJson ? "/scores" : "/scores?format=csv";
    const auto scores = requestBytes(remote, "GET", remote.apiPath() + route);
    if (!scores) return fail(scores.error());
    fmt::print("{}{}", *scores, scores->ends_with('\n') ? "" : "\n");
    return {};
}

Result<> saveLabSubmissions(const ExerciseOptions& options, const Remote& remote) {
    const auto checks = askOfExercise(options, remote, "GET",
                                      options.savesAll ? "/submissions?all=true" : "/submissions");
    if (!checks) return fail(checks.error());
    if (const Result<> made = makeFolders(options.folder); !made)
        return fail(fmt::format("cannot make {}: {}", options.folder, made.error().message));

    std::map<std::string, int> attempts;
    std::size_t lateChecks = 0;
    for (const json::Value& check : *checks) {
        const std::string member = shownField(check, "member");
        const bool isLate = check.value("late", false);
        lateChecks += isLate ? 1 : 0;
        const std::string name =
            harmlessFileName({shownField(check, "name"), member,
                              options.savesAll ? fmt::format("{:03}", ++attempts[member]) : "",
                              isLate ? "LATE" : ""},
                             check.at("path").get<std::string>());
        const std::string path = joinPath(options.folder, name);
        Result<> written = writeWholeFile(path, check.at("source").get<std::string>());
        if (!written) return written;
        fmt::print("{}\n", path);
    }
    if (lateChecks > 0) {
        fmt::print(
            stderr,
            "warning: the files with -LATE in their names ({} of {}) earn nothing in the lab, "
            "but steplab grade scores them like any other.\n",
            lateChecks, checks->size());
    }
    return {};
}

Result<> printLabMistakes(const ExerciseOptions& options, const Remote& remote) {
    const auto mistakes = askOfExercise(options, remote, "GET", "/mistakes");
    if (!mistakes) return fail(mistakes.error());
    if (options.printsJson) {
        fmt::print("{}", exercise::printJson(*mistakes));
        return {};
    }
    std::size_t stuck = 0;
    std::string groups;
    for (const json::Value& group : mistakes->at("groups")) {
        stuck += group.at("members").size();
        groups += describeMistake(group);
    }
    const int regrading = mistakes->at("regrading");
    fmt::print("{} solved, {} stuck, {} not started{}.\n{}", shownField(*mistakes, "solved"), stuck,
               shownField(*mistakes, "notStarted"),
               regrading > 0 ? fmt::format(", {} being graded again", regrading) : "", groups);
    return {};
}

Result<> extendDueTime(const ExerciseOptions& options, const Remote& remote) {
    const Result<std::string> member = findMemberId(remote, options.member);
    if (!member) return fail(member.error());
    const std::string route = "/extensions/" + percentEncode(*member);
    const auto answer = options.takesBack ? askOfExercise(options, remote, "DELETE", route)
                                          : askOfExercise(options, remote, "PUT", route,
                                                          json::serialize({{"due", options.time}}));
    if (!answer) return fail(answer.error());
    if (options.printsJson) {
        fmt::print("{}", exercise::printJson(*answer));
    } else if (options.takesBack) {
        fmt::print("{} has no extension for {} now.\n", options.member, options.name);
    } else {
        fmt::print("{} has until {} for {}.\n", options.member, shownField(*answer, "due"),
                   options.name);
    }
    return {};
}

}  // namespace steplab::cli
