#include <fmt/format.h>

#include <algorithm>

#include "core/grading/submission.hpp"
#include "core/text/quantity.hpp"
#include "core/text/table.hpp"
#include "protocols/exercise/reports.hpp"

namespace steplab::exercise {
namespace {

std::string caseLines(const grading::Exercise& exercise, const grading::Report& report,
                      std::size_t index) {
    const grading::Case& testCase = exercise.cases[index];
    const grading::CaseResult& result = report.cases[index];
    std::string text = fmt::format("  {}  {}{}", result.passed() ? "pass" : "FAIL",
                                   printable(testCase.name), testCase.isHidden ? " (hidden)" : "");
    if (result.passed() && result.steps) {
        text += fmt::format(": {}{}", testCase.sweep ? "at most " : "",
                            quantity(*result.steps, "step"));
    }
    text += '\n';
    if (!result.passed()) text += fmt::format("        {}\n", printable(result.message));
    if (const auto command = debugCommand(exercise, report, result)) {
        text += fmt::format("        {}\n", *command);
    }
    return text;
}

std::string submissionLines(const grading::Exercise& exercise, const grading::Report& report,
                            bool listsPasses) {
    const bool isLate = report.student && report.student->isLate.value_or(false);
    std::string text =
        fmt::format("{}: {}/{}{}\n", printable(describeSubmitter(report)), report.score,
                    grading::maxScore(exercise), isLate ? ", late" : "");
    if (!report.note.empty()) text += fmt::format("  {}\n", printable(report.note));
    if (report.error) return text + fmt::format("  {}\n", printable(*report.error));
    for (std::size_t index = 0; index < report.cases.size(); ++index) {
        if (listsPasses || !report.cases[index].passed())
            text += caseLines(exercise, report, index);
    }
    if (listsPasses && report.cells)
        text += fmt::format("  The program has {}.\n", quantity(*report.cells, "cell"));
    return text;
}

/// Shows which cases the class found hard.
std::string classSummary(const grading::Exercise& exercise, Reports reports) {
    std::string text =
        fmt::format("\n{} of {} submissions passed every case.",
                    std::ranges::count_if(reports, &grading::Report::passed), reports.size());
    const auto notRun = std::ranges::count_if(
        reports, [](const grading::Report& report) { return report.error.has_value(); });
    if (notRun > 0) text += fmt::format(" {} could not be run.", notRun);
    text += '\n';

    std::vector<TableRow> rows;
    for (std::size_t index = 0; index < exercise.cases.size(); ++index) {
        const auto passes = std::ranges::count_if(
            reports, [&](const grading::Report& report) { return report.cases[index].passed(); });
        rows.push_back({fmt::format("{} passed", passes), printable(exercise.cases[index].name)});
    }
    return text + formatTable(std::move(rows), {.indent = 2, .rightAlignedColumn = 0});
}

}  // namespace

std::string textReport(const grading::Exercise& exercise, Reports reports) {
    const bool isClass = reports.size() > 1;
    std::string text;
    for (const grading::Case& testCase : exercise.cases) {
        if (!testCase.sweep) continue;
        text += fmt::format("The sweep \"{}\" tries {}.\n", printable(testCase.name),
                            describeCoverage(testCase));
    }
    if (!text.empty()) text += '\n';
    for (const grading::Report& report : reports)
        text += submissionLines(exercise, report, !isClass);
    return isClass ? text + classSummary(exercise, reports) : text;
}

}  // namespace steplab::exercise
