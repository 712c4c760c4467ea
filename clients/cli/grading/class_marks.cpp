#include "clients/cli/grading/class_marks.hpp"

#include <fmt/core.h>

#include <cstdio>

#include "core/text/quantity.hpp"
#include "protocols/exercise/reports.hpp"
#include "server/files.hpp"

namespace steplab::cli {

Result<SheetFile> readSheetFile(const std::string& path) {
    Result<std::string> bytes = readWholeFile(path, lms::maxSheetBytes);
    if (!bytes) return fail(bytes.error());
    Result<lms::Sheet> sheet = lms::readSheet(*bytes);
    if (!sheet) return fail(fmt::format("cannot read {}: {}", path, sheet.error().message));
    return SheetFile{std::move(*bytes), std::move(*sheet)};
}

std::vector<lms::Mark> identifyStudents(std::vector<StudentWork>& students,
                                        const lms::Sheet& worksheet) {
    std::vector<lms::Mark> marks;
    for (const StudentWork& student : students)
        marks.push_back({student.owner.student, student.owner.id, student.owner.idKind});
    if (!worksheet.hasParticipantIds) return marks;

    const std::vector<lms::Match> matches = lms::matchMarks(worksheet, marks);
    for (std::size_t index = 0; index < marks.size(); ++index) {
        const lms::Match& match = matches[index];
        if (match.students.empty() || match.isByName) continue;
        const lms::SheetStudent& row = worksheet.students[match.students.front()];
        students[index].owner.isLate = row.isLate;
        if (match.students.size() == 1 && !row.references.empty())
            marks[index].reference = row.references.front();
    }
    return marks;
}

Result<> printFilledSheet(const SheetFile& file, const lms::FillOptions& options,
                          std::vector<lms::Mark> marks, std::span<const grading::Report> reports) {
    for (std::size_t index = 0; index < marks.size(); ++index)
        marks[index].score = reports[index].score;
    Result<lms::FilledSheet> filled = lms::fillSheet(file.bytes, file.sheet, marks, options);
    if (!filled) return fail(filled.error());

    // No report is printed, so nothing else would tell of these.
    for (const grading::Report& report : reports) {
        const auto warn = [&](const std::string& words) {
            filled->warnings.push_back(exercise::describeSubmitter(report) + ": " + words);
        };
        if (report.error) warn("The score is 0, because " + *report.error);
        if (!report.note.empty()) warn(report.note);
        if (report.student->isLate == true) warn("It was late. Nothing is taken off for that.");
    }
    return printFilledSheet(*filled);
}

Result<> printFilledSheet(const lms::FilledSheet& filled) {
    const std::string& bytes = filled.bytes;
    if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size() ||
        std::fflush(stdout) != 0) {
        return fail("cannot write the gradebook");
    }
    for (const std::string& warning : filled.warnings) {
        const bool isAboutScale = warning.ends_with(lms::notScaledEnding);
        fmt::print(stderr, "warning: {}{}\n", exercise::printable(warning),
                   isAboutScale ? " Add --scale to fit them." : "");
    }
    fmt::print(stderr, "Filled in {}.\n", quantity(filled.filled, "score"));
    return {};
}

}  // namespace steplab::cli
