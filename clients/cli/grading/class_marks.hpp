#pragma once

#include <span>
#include <string>
#include <vector>

#include "clients/cli/grading/students.hpp"
#include "core/grading/report.hpp"
#include "protocols/lms/filling.hpp"

namespace steplab::cli {

struct SheetFile {
    std::string bytes;
    lms::Sheet sheet;
};

Result<SheetFile> readSheetFile(const std::string& path);

/// Gives each student a mark with no score yet. Moodle's download has only a name and a number,
/// so its worksheet adds the address to the mark and the lateness to the student.
std::vector<lms::Mark> identifyStudents(std::vector<StudentWork>& students,
                                        const lms::Sheet& worksheet);

/// Prints the filled file on stdout, and on stderr what to look at before importing it.
Result<> printFilledSheet(const SheetFile& file, const lms::FillOptions& options,
                          std::vector<lms::Mark> marks, std::span<const grading::Report> reports);

/// Prints a file that has been filled in, here or by a daemon.
Result<> printFilledSheet(const lms::FilledSheet& filled);

}  // namespace steplab::cli
