#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <thread>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/grading/class_marks.hpp"
#include "clients/cli/grading/gradescope.hpp"
#include "clients/cli/subcommand.hpp"
#include "clients/cli/system.hpp"
#include "core/text/ascii.hpp"
#include "protocols/exercise/json_report.hpp"
#include "protocols/exercise/reports.hpp"

namespace steplab::cli {
namespace {

constexpr unsigned maxGradingThreads = 1024;

struct GradeOptions {
    std::string exercise;
    std::vector<std::string> submissions;
    std::string format = "text";
    std::vector<std::string> cases;
    unsigned threads = std::max(std::thread::hardware_concurrency(), 1U);
    bool listsCases{};
    bool groupsByStudent{};
    std::string gradebook;
    std::string column;
    bool scales{};
    std::string worksheet;
    std::string unpackFolder;

    bool isByStudent() const { return groupsByStudent || !gradebook.empty(); }
    bool isForGradescope() const { return format == "gradescope"; }
};

Result<> keepOnlyCases(grading::Exercise& exercise, const std::vector<std::string>& names) {
    if (names.empty()) return {};
    for (const std::string& name : names) {
        if (std::ranges::count(exercise.cases, name, &grading::Case::name) == 0) {
            return fail(fmt::format("{} has no case named {}", exercise.path, inQuotes(name)));
        }
    }
    std::erase_if(exercise.cases, [&](const grading::Case& testCase) {
        return std::ranges::count(names, testCase.name) == 0;
    });
    return {};
}

ExitStatus listCases(const LocalExercise& local) {
    auto listing = exercise::describeExercise(local.exercise, exercise::Viewer::instructor);
    if (local.exercise.title.empty()) listing["title"] = local.name();
    if (local.exercise.starter) listing["starter"] = local.locate(*local.exercise.starter);
    for (nlohmann::json& entry : listing["cases"]) {
        if (entry.contains("reference")) entry["reference"] = local.locate(entry["reference"]);
    }
    fmt::print("{}", exercise::printJson(listing));
    return ExitStatus::done;
}

ExitStatus statusOfBatch(const GradeOptions& options, const std::vector<grading::Report>& reports) {
    for (const std::string& path : options.submissions) {
        if (kindOfFile(path) == FileKind::missing)
            return report("there is no file or folder " + path);
    }
    const bool allPassed = std::ranges::all_of(reports, &grading::Report::passed);
    return allPassed ? ExitStatus::done : ExitStatus::guestFailed;
}

/// Gives the reports, or prints why the references cannot give the answers.
std::optional<std::vector<grading::Report>> gradeAll(const GradeOptions& options,
                                                     const grading::Exercise& exercise,
                                                     const std::vector<SubmissionFile>& files) {
    auto reports = gradeFiles(exercise, files, options.threads);
    if (!reports) {
        fmt::print(stderr, "{}\n", reports.error().message);
        return std::nullopt;
    }
    for (std::size_t index = 0; index < files.size(); ++index) {
        (*reports)[index].note = files[index].note;
        (*reports)[index].isInArchive = files[index].isInArchive;
    }
    return std::move(*reports);
}

ExitStatus printReports(const GradeOptions& options, const grading::Exercise& exercise,
                        const std::vector<grading::Report>& reports) {
    const auto& format =
        *std::ranges::find(exercise::reportFormats, options.format, &exercise::ReportFormat::name);
    fmt::print("{}", format.write(exercise, reports));
    if (std::fflush(stdout) != 0) return report("cannot write the report");
    return statusOfBatch(options, reports);
}

ExitStatus gradeEachFile(const GradeOptions& options, const LocalExercise& local) {
    const auto reports = gradeAll(options, local.exercise,
                                  findSubmissions(options.submissions, local.exercise.path));
    return reports ? printReports(options, local.exercise, *reports) : ExitStatus::badInput;
}

ExitStatus gradeEachStudent(const GradeOptions& options, const LocalExercise& local) {
    // A class may take minutes to grade, so the sheets are looked at first.
    const bool fills = !options.gradebook.empty();
    const auto gradebook = fills ? readSheetFile(options.gradebook) : SheetFile{};
    if (!gradebook) return report(gradebook.error().message);
    const auto column =
        fills ? lms::findScoreColumn(gradebook->sheet, options.column) : lms::ScoreColumn{};
    if (!column) return report(column.error().message, ExitStatus::badUsage);
    const auto worksheet = options.worksheet.empty() ? gradebook : readSheetFile(options.worksheet);
    if (!worksheet) return report(worksheet.error().message);
    if (!options.worksheet.empty() && !worksheet->sheet.hasParticipantIds)
        return report(options.worksheet + " is not a grading worksheet of Moodle");

    auto students = findStudents(local, options.submissions);
    if (!students) return report(students.error().message);
    if (!options.unpackFolder.empty()) {
        if (const Result<> saved = savePrograms(*students, options.unpackFolder); !saved)
            return report(saved.error().message);
    }
    std::vector<lms::Mark> marks = identifyStudents(*students, worksheet->sheet);
    std::vector<SubmissionFile> files;
    for (StudentWork& student : *students) files.push_back(std::move(student.program));
    auto reports = gradeAll(options, local.exercise, files);
    if (!reports) return ExitStatus::badInput;
    for (std::size_t index = 0; index < files.size(); ++index) {
        const lms::DownloadName& owner = (*students)[index].owner;
        (*reports)[index].student = {{owner.student, owner.id, owner.isLate}};
    }
    const auto hasLateness = [](const StudentWork& it) { return it.owner.isLate.has_value(); };
    if (!fills && !students->empty() && std::ranges::none_of(*students, hasLateness)) {
        fmt::print(stderr,
                   "warning: this download does not say who was late, so nobody is marked late. "
                   "For Moodle, give its grading worksheet with --worksheet.\n");
    }
    if (!fills) return printReports(options, local.exercise, *reports);

    const Result<> printed =
        printFilledSheet(*gradebook, {*column, grading::maxScore(local.exercise), options.scales},
                         std::move(marks), *reports);
    return printed ? statusOfBatch(options, *reports) : report(printed.error().message);
}

/// Gradescope needs a result whatever happens. The cause may quote a hidden case, so it goes only
/// to stderr, which staff alone can read.
ExitStatus endWithoutReport(const GradeOptions& options, ExitStatus status) {
    if (options.isForGradescope()) {
        fmt::print("{}", gradescopeFailure("Your work was not graded, because the autograder is "
                                           "not set up correctly. Please tell your instructor."));
    }
    return status;
}

ExitStatus gradeOneUpload(const GradeOptions& options, const LocalExercise& local) {
    const Result<SubmissionFile> file = findUploadedProgram(local, options.submissions);
    if (!file) {
        fmt::print("{}", gradescopeFailure(file.error().message));
        return report(file.error().message, ExitStatus::badUsage);
    }
    const auto reports = gradeAll(options, local.exercise, {*file});
    return reports ? printReports(options, local.exercise, *reports)
                   : endWithoutReport(options, ExitStatus::badInput);
}

ExitStatus gradeSubmissions(const GradeOptions& options) {
    const auto refuse = [&](std::string_view message) {
        return endWithoutReport(options, report(message, ExitStatus::badUsage));
    };
    if (options.submissions.empty() != options.listsCases)
        return refuse("give either the files or folders to grade, or --list");
    if (options.isByStudent() && options.isForGradescope())
        return refuse("the format gradescope holds one submission, not a class");
    std::optional<LocalExercise> local = loadExercise(options.exercise);
    if (!local) return endWithoutReport(options, ExitStatus::badInput);
    if (const Result<> kept = keepOnlyCases(local->exercise, options.cases); !kept)
        return refuse(kept.error().message);

    if (options.listsCases) return listCases(*local);
    if (options.isForGradescope()) return gradeOneUpload(options, *local);
    return options.isByStudent() ? gradeEachStudent(options, *local)
                                 : gradeEachFile(options, *local);
}

void addClassOptions(CLI::App& command, GradeOptions& options) {
    CLI::Option* byStudent =
        command.add_flag("--by-student", options.groupsByStudent,
                         "Give one result for each student of a download from Canvas or Moodle");
    CLI::Option* gradebook =
        command
            .add_option("--gradebook", options.gradebook,
                        "Print this CSV file from Canvas or Moodle with the scores filled in")
            ->type_name("FILE")
            ->excludes("--format");
    command.add_option("--column", options.column, "The column of the gradebook to fill in")
        ->type_name("NAME")
        ->needs(gradebook);
    command.add_flag("--scale", options.scales, "Scale the scores to the column's points possible")
        ->needs(gradebook);
    command
        .add_option("--worksheet", options.worksheet,
                    "Moodle's grading worksheet, which says who was late")
        ->type_name("FILE")
        ->needs(byStudent);
    command
        .add_option("--unpack", options.unpackFolder,
                    "Save each student's program in this folder, to debug it")
        ->type_name("DIR")
        ->needs(byStudent);
}

Action defineGrade(CLI::App& command) {
    const auto options = std::make_shared<GradeOptions>();
    std::vector<std::string> formats;
    formats.reserve(exercise::reportFormats.size());
    for (const auto& format : exercise::reportFormats) formats.emplace_back(format.name);

    command
        .add_option("EXERCISE", options->exercise, "A TOML file, or the folder of an exercise.toml")
        ->required();
    command.add_option("SUBMISSION", options->submissions,
                       "Programs, folders full of them, or with --by-student a zip");
    command.add_option("--format", options->format, "How to print the results")
        ->check(CLI::IsMember(formats))
        ->capture_default_str();
    command.add_option("--case", options->cases, "Grade only this case; may be repeated")
        ->type_name("NAME")
        ->allow_extra_args(false);
    command.add_option("-j,--threads", options->threads, "How many cores to use; by default all")
        ->check(CLI::Range(1U, maxGradingThreads));
    command.add_flag("--list", options->listsCases, "Print the cases as JSON, and run nothing");
    addClassOptions(command, *options);
    command.footer(
        "Each failure comes with its smallest counterexample and the command that debugs it.\n"
        "The exit status is 0 when every case passed, 3 when one failed, and 1 when the exercise\n"
        "is invalid or a path does not exist.\n\n"
        "Examples:\n"
        "  steplab grade multiply/exercise.toml mine.mas\n"
        "  steplab grade multiply/exercise.toml submissions/ --format csv > scores.csv\n"
        "  steplab grade multiply submissions.zip --by-student --gradebook in.csv --column HW1");
    return [options] { return gradeSubmissions(*options); };
}

const Subcommand gradeSubcommand{"grade", "Check programs against an exercise", defineGrade};

}  // namespace
}  // namespace steplab::cli
