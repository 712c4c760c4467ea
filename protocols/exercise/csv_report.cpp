#include <fmt/format.h>

#include <algorithm>

#include "core/grading/submission.hpp"
#include "protocols/csv/csv.hpp"
#include "protocols/exercise/reports.hpp"

namespace steplab::exercise {

std::string csvReport(const grading::Exercise& exercise, Reports reports) {
    std::vector<std::string> cells{"submission", "score", "maxScore"};
    for (const grading::Case& testCase : exercise.cases) {
        const bool isSample = testCase.sweep && testCase.sweep->sample;
        cells.push_back(printable(testCase.name) + (isSample ? " (sample)" : ""));
    }
    cells.emplace_back("firstFailure");
    std::string text = csv::formatRow(cells);

    for (const grading::Report& report : reports) {
        cells = {printable(report.path), fmt::to_string(report.score),
                 fmt::to_string(grading::maxScore(exercise))};
        for (std::size_t index = 0; index < report.cases.size(); ++index) {
            cells.push_back(
                fmt::to_string(report.cases[index].passed() ? exercise.cases[index].points : 0));
        }
        const auto failure = std::ranges::find_if_not(report.cases, &grading::CaseResult::passed);
        cells.push_back(failure == report.cases.end() ? "" : printable(failure->message));
        text += csv::formatRow(cells);
    }
    return text;
}

}  // namespace steplab::exercise
