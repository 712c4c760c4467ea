#include <fmt/core.h>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/subcommand.hpp"
#include "clients/cli/system.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

std::string beside(const std::string& exercisePath, const std::string& name) {
    return joinPath(splitPath(exercisePath).folder, name);
}

}  // namespace

std::string LocalExercise::name() const {
    const PathParts file = splitPath(normalPath(absolutePath(exercise.path)));
    return file.stem == "exercise" ? splitPath(file.folder).name : file.stem;
}

std::string LocalExercise::locate(const std::string& name) const {
    return normalPath(absolutePath(beside(exercise.path, name)));
}

std::optional<LocalExercise> loadExercise(std::string path) {
    if (kindOfFile(path) == FileKind::folder) path = joinPath(path, "exercise.toml");
    Result<std::string> bytes = readWholeFile(path, exercise::maxExerciseBytes);
    if (!bytes) {
        report(bytes.error().message);
        return std::nullopt;
    }

    LocalExercise local{.bytes = std::move(*bytes)};
    Result<grading::Exercise> exercise =
        exercise::readExercise(path, local.bytes, [&](const std::string& name) {
            Result<std::string> reference = readWholeFile(beside(path, name));
            if (reference) local.references[name] = *reference;
            return reference;
        });
    if (!exercise) {
        fmt::print(stderr, "{}\n", exercise.error().message);
        return std::nullopt;
    }
    local.exercise = std::move(*exercise);
    return local;
}

}  // namespace steplab::cli
