#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <nlohmann/json.hpp>
#include <thread>

#include "clients/cli/grading/batch.hpp"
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

ExitStatus gradeSubmissions(const GradeOptions& options) {
    if (options.submissions.empty() != options.listsCases) {
        return report("give either the files or folders to grade, or --list", ExitStatus::badUsage);
    }
    std::optional<LocalExercise> local = loadExercise(options.exercise);
    if (!local) return ExitStatus::badInput;
    grading::Exercise& exercise = local->exercise;
    if (const Result<> kept = keepOnlyCases(exercise, options.cases); !kept) {
        return report(kept.error().message, ExitStatus::badUsage);
    }
    if (options.listsCases) return listCases(*local);

    const auto& format =
        *std::ranges::find(exercise::reportFormats, options.format, &exercise::ReportFormat::name);
    const std::vector<SubmissionFile> files = findSubmissions(options.submissions, exercise.path);
    if (format.takesOneSubmission && files.size() != 1) {
        return report(fmt::format("the format {} holds one submission, but there are {}",
                                  format.name, files.size()),
                      ExitStatus::badUsage);
    }
    const auto reports = gradeFiles(exercise, files, options.threads);
    if (!reports) {
        fmt::print(stderr, "{}\n", reports.error().message);
        return ExitStatus::badInput;
    }
    fmt::print("{}", format.write(exercise, *reports));
    if (std::fflush(stdout) != 0) return report("cannot write the report");
    return statusOfBatch(options, *reports);
}

Action defineGrade(CLI::App& command) {
    const auto options = std::make_shared<GradeOptions>();
    std::vector<std::string> formats;
    formats.reserve(exercise::reportFormats.size());
    for (const auto& format : exercise::reportFormats) formats.emplace_back(format.name);

    command
        .add_option("EXERCISE", options->exercise, "A TOML file, or the folder of an exercise.toml")
        ->required();
    command.add_option("SUBMISSION", options->submissions, "Programs, or folders full of them");
    command.add_option("--format", options->format, "How to print the results")
        ->check(CLI::IsMember(formats))
        ->capture_default_str();
    command.add_option("--case", options->cases, "Grade only this case; may be repeated")
        ->type_name("NAME")
        ->allow_extra_args(false);
    command.add_option("-j,--threads", options->threads, "How many cores to use; by default all")
        ->check(CLI::Range(1U, maxGradingThreads));
    command.add_flag("--list", options->listsCases, "Print the cases as JSON, and run nothing");
    command.footer(
        "Each failure comes with its smallest counterexample and the command that debugs it.\n"
        "The exit status is 0 when every case passed, 3 when one failed, and 1 when the exercise\n"
        "is invalid or a path does not exist.\n\n"
        "Examples:\n"
        "  steplab grade multiply/exercise.toml mine.mas\n"
        "  steplab grade multiply/exercise.toml submissions/ --format csv > scores.csv");
    return [options] { return gradeSubmissions(*options); };
}

const Subcommand gradeSubcommand{"grade", "Check programs against an exercise", defineGrade};

}  // namespace
}  // namespace steplab::cli
