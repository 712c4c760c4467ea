#include "clients/cli/grading/gradescope.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "clients/cli/grading/program_choice.hpp"
#include "clients/cli/grading/unpacking.hpp"
#include "clients/cli/system.hpp"
#include "protocols/exercise/json_report.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

bool passesThroughLink(const std::string& path) {
    // Joining gives both the same ending.
    return joinPath(canonicalPath(path), "") != joinPath(normalPath(absolutePath(path)), "");
}

SubmissionFile namedUpload(const std::string& path) {
    const FileKind kind = kindOfFile(path);
    if (kind == FileKind::missing) return {path, Error{path + " was not handed in"}};
    if (passesThroughLink(path))
        return {path, Error{path + " is a symbolic link, or lies in a folder that is one"}};
    if (kind == FileKind::other) return {path, Error{path + " is not an ordinary file"}};
    return {path};
}

}  // namespace

Result<SubmissionFile> findUploadedProgram(const LocalExercise& local,
                                           const std::vector<std::string>& paths) {
    std::vector<StudentFile> files;
    for (const std::string& path : paths) {
        SubmissionFile named = namedUpload(path);
        if (named.problem || (kindOfFile(path) == FileKind::file && !isZipName(path))) {
            if (paths.size() == 1) return named;
            files.push_back({std::move(named), splitPath(path).name});
            continue;
        }
        Result<std::vector<FoundFile>> inside = unpackFiles(path, local.exercise.path);
        if (!inside) return SubmissionFile{path, inside.error()};
        for (FoundFile& found : *inside) files.push_back({std::move(found.file), found.name});
    }
    if (files.empty()) return SubmissionFile{paths.front(), Error{"no file was handed in"}};

    ChosenProgram chosen = chooseProgram(local, std::move(files));
    if (paths.size() > 1 && chosen.programs > 1) {
        return fail(fmt::format("the format gradescope holds one submission, but there are {}",
                                chosen.programs));
    }
    // The student has these files, in whatever form they were uploaded.
    chosen.file.isInArchive = false;
    return std::move(chosen.file);
}

std::string gradescopeFailure(std::string_view message) {
    return exercise::printJson({{"score", 0},
                                {"output", message},
                                {"output_format", "text"},
                                {"tests", nlohmann::json::array()}});
}

}  // namespace steplab::cli
