#include <fmt/core.h>

#include <filesystem>

#include "clients/cli/grading/batch.hpp"
#include "clients/cli/subcommand.hpp"
#include "protocols/exercise/exercise_file.hpp"
#include "server/files.hpp"

namespace steplab::cli {
namespace {

std::filesystem::path beside(const std::string& exercisePath, const std::string& name) {
    return std::filesystem::path{exercisePath}.parent_path() / name;
}

}  // namespace

std::string LocalExercise::name() const {
    const auto file = std::filesystem::absolute(exercise.path).lexically_normal();
    return file.stem() == "exercise" ? file.parent_path().filename() : file.stem();
}

std::string LocalExercise::locate(const std::string& name) const {
    return std::filesystem::absolute(beside(exercise.path, name)).lexically_normal();
}

std::optional<LocalExercise> loadExercise(std::string path) {
    std::error_code unreadable;
    if (std::filesystem::is_directory(path, unreadable)) {
        path = std::filesystem::path{path} / "exercise.toml";
    }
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
