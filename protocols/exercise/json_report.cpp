#include "protocols/exercise/json_report.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/grading/submission.hpp"
#include "protocols/exercise/reports.hpp"

namespace steplab::exercise {
namespace {

nlohmann::json describeCounterexample(const SetupText& setup) {
    auto presets = nlohmann::json::object();
    for (const auto& [place, value] : setup.presets) presets[place] = value;
    return {{"input", setup.input}, {"set", presets}};
}

nlohmann::json describeLaunch(const grading::Exercise& exercise, const SetupText& setup) {
    nlohmann::json launch = describeCounterexample(setup);
    launch["isa"] = exercise.isa().id;
    if (setup.io) launch["io"] = *setup.io;
    if (exercise.assembly.origin) launch["origin"] = exercise.assembly.origin->value;
    if (exercise.assembly.entry) launch["entry"] = exercise.assembly.entry->value;
    return launch;
}

bool isConcealed(const grading::Case& testCase, Reader reader) {
    return testCase.isHidden && reader == Reader::student;
}

/// What a report and an exercise both say about a case.
nlohmann::json describeCase(const grading::Case& testCase, Reader reader) {
    nlohmann::json entry{{"name", testCase.name},
                         {"points", describePoints(testCase.points)},
                         {"hidden", testCase.isHidden}};
    if (testCase.sweep && !isConcealed(testCase, reader)) {
        entry["runs"] = grading::Combinations{testCase}.count();
        entry["sample"] = testCase.sweep->sample.has_value();
    }
    return entry;
}

}  // namespace

nlohmann::json describePoints(double points) {
    if (points == std::floor(points)) return static_cast<std::int64_t>(points);
    return points;
}

nlohmann::json describeReport(const grading::Exercise& exercise, const grading::Report& report,
                              Reader reader) {
    auto cases = nlohmann::json::array();
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        const grading::CaseResult& result = report.cases[index];
        nlohmann::json& entry = cases.emplace_back(describeCase(exercise.cases[index], reader));
        entry["passed"] = result.passed();
        entry["message"] = "";
        entry["counterexample"] = nullptr;
        if (isConcealed(exercise.cases[index], reader)) continue;

        entry["verdict"] = verdictName(result.verdict);
        entry["message"] = result.message;
        if (result.line) entry["line"] = *result.line;
        if (result.counterexample) {
            entry["counterexample"] = describeCounterexample(*result.counterexample);
            entry["launch"] = describeLaunch(exercise, *result.counterexample);
        } else if (reader == Reader::student && result.passed()) {
            entry["firstLaunch"] =
                describeLaunch(exercise, grading::setupOfRun(exercise, exercise.cases[index], 0));
        }
        if (const auto command = debugCommand(exercise, report, result))
            entry["command"] = *command;
    }

    nlohmann::json value{{"submission", report.path},
                         {"score", describePoints(report.score)},
                         {"maxScore", describePoints(grading::maxScore(exercise))},
                         {"cases", std::move(cases)}};
    if (report.error) value["error"] = *report.error;
    return value;
}

nlohmann::json describeExercise(const grading::Exercise& exercise, Reader reader) {
    auto cases = nlohmann::json::array();
    for (const grading::Case& testCase : exercise.cases) {
        nlohmann::json& entry = cases.emplace_back(describeCase(testCase, reader));
        entry["kind"] = testCase.sweep ? "sweep" : "case";
        if (reader == Reader::student) continue;
        entry["line"] = testCase.line;
        entry["launch"] = describeLaunch(exercise, grading::setupOfRun(exercise, testCase, 0));
        if (testCase.sweep) entry["reference"] = testCase.sweep->reference->path;
    }
    return {{"title", exercise.title},
            {"description", exercise.description},
            {"isa", exercise.isa().id},
            {"starter", nullptr},
            {"maxScore", describePoints(grading::maxScore(exercise))},
            {"cases", std::move(cases)}};
}

std::string printJson(const nlohmann::json& value) {
    return value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string jsonReport(const grading::Exercise& exercise, Reports reports) {
    auto list = nlohmann::json::array();
    for (const grading::Report& report : reports) {
        list.push_back(describeReport(exercise, report, Reader::instructor));
    }
    return printJson(list);
}

}  // namespace steplab::exercise
