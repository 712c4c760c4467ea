#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/grading/exercise.hpp"
#include "core/grading/report.hpp"

namespace steplab::exercise {

using Reports = std::span<const grading::Report>;

std::string textReport(const grading::Exercise& exercise, Reports reports);
std::string jsonReport(const grading::Exercise& exercise, Reports reports);
std::string csvReport(const grading::Exercise& exercise, Reports reports);
std::string junitReport(const grading::Exercise& exercise, Reports reports);
/// This takes exactly one submission. The student reads it, so hidden cases show only verdicts.
std::string gradescopeReport(const grading::Exercise& exercise, Reports reports);

struct ReportFormat {
    std::string_view name;
    std::string (*write)(const grading::Exercise&, Reports);
};

inline constexpr std::array<ReportFormat, 5> reportFormats{{
    {"text", textReport},
    {"json", jsonReport},
    {"csv", csvReport},
    {"junit", junitReport},
    {"gradescope", gradescopeReport},
}};

/// Returns a name such as `wrongValue`.
std::string_view verdictName(grading::Verdict verdict);

/// Returns the student's name and id, or the submission's path if the report has no student.
std::string describeSubmitter(const grading::Report& report);

/// Returns `all 256 combinations` or `a sample of ...`, and an empty string for a listed case.
std::string describeCoverage(const grading::Case& testCase);

/// Returns the shell command that opens the failed run in gdb, if a run failed.
std::optional<std::string> debugCommand(const grading::Exercise& exercise,
                                        const grading::Report& report,
                                        const grading::CaseResult& result);

/// Turns a student's text, such as a file's name, into one line of UTF-8 that is safe for a
/// terminal and for XML. Each unsafe byte is written as `\xNN`.
std::string printable(std::string_view text);

/// Quotes an argument so that a shell reads back exactly these bytes. The result is printable.
std::string shellWord(std::string_view text);

}  // namespace steplab::exercise
