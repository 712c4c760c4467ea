#include <fmt/format.h>

#include <algorithm>

#include "core/grading/submission.hpp"
#include "protocols/csv/csv.hpp"
#include "protocols/exercise/reports.hpp"

namespace steplab::exercise {
namespace {

std::vector<std::string> studentCells(const grading::Student& student) {
    return {printable(student.name), printable(student.id),
            fmt::to_string(student.isLate.value_or(false))};
}

}  // namespace

std::string csvReport(const grading::Exercise& exercise, Reports reports) {
    const bool hasStudents = std::ranges::any_of(
        reports, [](const grading::Report& report) { return report.student.has_value(); });
    std::vector<std::string> cells;
    if (hasStudents) cells = {"student", "id", "late"};
    cells.insert(cells.end(), {"submission", "score", "maxScore"});
    for (const grading::Case& testCase : exercise.cases) {
        const bool isSample = testCase.sweep && testCase.sweep->sample;
        cells.push_back(printable(testCase.name) + (isSample ? " (sample)" : ""));
    }
    cells.emplace_back("firstFailure");
    if (hasStudents) cells.emplace_back("note");
    std::string text = csv::formatRow(cells);

    for (const grading::Report& report : reports) {
        cells.clear();
        if (hasStudents) cells = studentCells(report.student.value_or(grading::Student{}));
        cells.insert(cells.end(), {printable(report.path), fmt::to_string(report.score),
                                   fmt::to_string(grading::maxScore(exercise))});
        for (std::size_t index = 0; index < report.cases.size(); ++index) {
            cells.push_back(
                fmt::to_string(report.cases[index].passed() ? exercise.cases[index].points : 0));
        }
        const auto failure = std::ranges::find_if_not(report.cases, &grading::CaseResult::passed);
        cells.push_back(failure == report.cases.end() ? "" : printable(failure->message));
        if (hasStudents) cells.push_back(printable(report.note));
        text += csv::formatRow(cells);
    }
    return text;
}

}  // namespace steplab::exercise
