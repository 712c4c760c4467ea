#include "protocols/exercise/json_report.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/grading/submission.hpp"
#include "core/text/ascii.hpp"
#include "protocols/exercise/reports.hpp"
#include "protocols/json/answers.hpp"
#include "protocols/json/load_sources.hpp"

namespace steplab::exercise {
namespace {

nlohmann::json describeCounterexample(const SetupText& setup) {
    auto presets = nlohmann::json::object();
    for (const auto& [place, value] : setup.presets) presets[place] = value;
    nlohmann::json object{{"input", setup.input}, {"set", presets}};
    if (setup.call) object["call"] = *setup.call;
    return object;
}

nlohmann::json describeLaunch(const grading::Exercise& exercise, const SetupText& setup) {
    nlohmann::json launch = describeCounterexample(setup);
    launch["isa"] = exercise.isaOption();
    if (setup.io) launch["io"] = *setup.io;
    if (exercise.assembly.origin) launch["origin"] = exercise.assembly.origin->value;
    if (exercise.assembly.entry) launch["entry"] = exercise.assembly.entry->value;
    if (setup.ignoresPrivilege) launch["ignorePrivilege"] = true;
    if (!exercise.assembly.load.empty()) launch["load"] = exercise.loadOptions();
    return launch;
}

nlohmann::json describeCause(const Isa& isa, const grading::Cause& cause) {
    return {{"step", cause.step.value}, {"subject", json::describeSubject(isa, cause.subject)}};
}

bool isHiddenFrom(const grading::Case& testCase, Viewer viewer) {
    return testCase.isHidden && viewer == Viewer::student;
}

/// A student must learn of a broken rule even if every case is hidden.
std::string messageOfHidden(const grading::CaseResult& result) {
    return result.verdict == grading::Verdict::brokenRule ? result.message : "";
}

nlohmann::json describeRules(const grading::Rules& rules) {
    auto object = nlohmann::json::object();
    if (rules.maxCells) object["maxCells"] = *rules.maxCells;
    if (!rules.required.empty()) object["require"] = rules.required;
    if (!rules.forbidden.empty()) object["forbid"] = rules.forbidden;
    if (!rules.kept.empty()) object["keep"] = rules.kept;
    return object;
}

/// Writes the fields of a case that a report and an exercise have in common.
nlohmann::json describeCase(const grading::Case& testCase, Viewer viewer) {
    nlohmann::json object{{"name", testCase.name},
                          {"points", describePoints(testCase.points)},
                          {"hidden", testCase.isHidden}};
    if (testCase.sweep && !isHiddenFrom(testCase, viewer)) {
        object["runs"] = grading::Combinations{testCase}.count();
        object["sample"] = testCase.sweep->sample.has_value();
    }
    return object;
}

std::string gradescopeOutput(const grading::Exercise& exercise, const grading::Report& report,
                             std::size_t index) {
    const grading::Case& testCase = exercise.cases[index];
    const grading::CaseResult& result = report.cases[index];
    if (testCase.isHidden) return messageOfHidden(result);
    std::vector<std::string> lines;
    if (testCase.sweep)
        lines.push_back(fmt::format("This sweep tries {}.", describeCoverage(testCase)));
    if (!result.passed()) lines.push_back(result.message);
    if (const auto command = debugCommand(exercise, report, result)) {
        lines.push_back("To debug it: " + *command);
    }
    return fmt::format("{}", fmt::join(lines, "\n"));
}

}  // namespace

nlohmann::json describePoints(double points) {
    if (points == std::floor(points)) return static_cast<std::int64_t>(points);
    return points;
}

nlohmann::json describeReport(const grading::Exercise& exercise, const grading::Report& report,
                              Viewer viewer) {
    auto cases = nlohmann::json::array();
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        const grading::CaseResult& result = report.cases[index];
        nlohmann::json& object = cases.emplace_back(describeCase(exercise.cases[index], viewer));
        object["passed"] = result.passed();
        object["message"] = messageOfHidden(result);
        object["counterexample"] = nullptr;
        if (isHiddenFrom(exercise.cases[index], viewer)) continue;

        object["verdict"] = verdictName(result.verdict);
        object["message"] = result.message;
        if (result.steps) object["steps"] = *result.steps;
        if (result.line) object["line"] = *result.line;
        if (result.counterexample) {
            object["counterexample"] = describeCounterexample(*result.counterexample);
            object["launch"] = describeLaunch(exercise, *result.counterexample);
            if (result.cause) object["cause"] = describeCause(exercise.isa(), *result.cause);
        } else if (viewer == Viewer::student && result.passed()) {
            object["firstLaunch"] =
                describeLaunch(exercise, grading::setupOfRun(exercise, exercise.cases[index], 0));
        }
        if (const auto command = debugCommand(exercise, report, result))
            object["command"] = *command;
    }

    nlohmann::json value{{"submission", report.path},
                         {"score", describePoints(report.score)},
                         {"maxScore", describePoints(grading::maxScore(exercise))},
                         {"cases", std::move(cases)}};
    if (report.cells) value["cells"] = *report.cells;
    if (report.error) value["error"] = *report.error;
    if (!report.note.empty()) value["note"] = report.note;
    if (report.student) {
        value["student"] = report.student->name;
        value["id"] = report.student->id;
        value["late"] = report.student->isLate.value_or(false);
        value["lateKnown"] = report.student->isLate.has_value();
    }
    return value;
}

nlohmann::json describeExercise(const grading::Exercise& exercise, Viewer viewer) {
    auto cases = nlohmann::json::array();
    for (const grading::Case& testCase : exercise.cases) {
        nlohmann::json& object = cases.emplace_back(describeCase(testCase, viewer));
        object["kind"] = testCase.sweep ? "sweep" : "case";
        if (viewer == Viewer::student) continue;
        object["line"] = testCase.line;
        object["launch"] = describeLaunch(exercise, grading::setupOfRun(exercise, testCase, 0));
        if (testCase.sweep) object["reference"] = testCase.sweep->reference->path;
    }
    nlohmann::json listing{{"title", exercise.title},
                           {"description", exercise.description},
                           {"isa", exercise.isa().id},
                           {"starter", nullptr},
                           {"maxScore", describePoints(grading::maxScore(exercise))},
                           {"cases", std::move(cases)}};
    if (!exercise.isa().isBuiltIn) listing["isaSource"] = exercise.isa().description;
    if (!exercise.assembly.load.empty()) {
        listing["loadSources"] = json::describeLoadSources(exercise.assembly.load);
    }
    if (exercise.ignoresPrivilege) listing["ignorePrivilege"] = true;
    if (nlohmann::json rules = describeRules(exercise.rules); !rules.empty())
        listing["rules"] = std::move(rules);
    if (exercise.due) {
        const std::time_t seconds = exercise.due->time_since_epoch().count();
        listing["due"] = fmt::format("{:%FT%T}.000Z", fmt::gmtime(seconds));
    }
    if (exercise.maxChecks) listing["maxChecks"] = *exercise.maxChecks;
    return listing;
}

std::string printJson(const nlohmann::json& value) {
    return value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string jsonReport(const grading::Exercise& exercise, Reports reports) {
    auto list = nlohmann::json::array();
    for (const grading::Report& report : reports) {
        list.push_back(describeReport(exercise, report, Viewer::instructor));
    }
    return printJson(list);
}

std::string gradescopeReport(const grading::Exercise& graded, Reports reports) {
    // The student has the file, but not the autograder's folders.
    grading::Exercise exercise = graded;
    exercise.path.erase(0, exercise.path.find_last_of("/\\") + 1);
    grading::Report report = reports.front();
    report.path.erase(0, report.path.find_last_of("/\\") + 1);

    auto tests = nlohmann::json::array();
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        const grading::Case& testCase = exercise.cases[index];
        const bool passed = report.cases[index].passed();
        tests.push_back({{"name", testCase.name},
                         {"name_format", "text"},
                         {"score", describePoints(passed ? testCase.points : 0)},
                         {"max_score", describePoints(testCase.points)},
                         {"status", passed ? "passed" : "failed"},
                         {"output", gradescopeOutput(exercise, report, index)},
                         {"output_format", "text"},
                         {"visibility", "visible"}});
    }
    return printJson({{"score", describePoints(report.score)},
                      {"output", trimmed(report.note + '\n' + report.error.value_or(""))},
                      {"output_format", "text"},
                      {"test_output_format", "text"},
                      {"test_name_format", "text"},
                      {"tests", std::move(tests)}});
}

}  // namespace steplab::exercise
