#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/grading/exercise.hpp"

namespace steplab::cli {

/// An exercise on this machine's disk, with the bytes that it was read from.
struct LocalExercise {
    grading::Exercise exercise;
    std::string bytes;
    /// The key is the path that the exercise gives.
    std::map<std::string, std::string> references;

    /// Gives the file's stem, or for an `exercise.toml` the name of its folder.
    std::string name() const;
    /// Gives the absolute path of a file that the exercise names.
    std::string locate(const std::string& name) const;
};

/// On an error, it prints that and gives nothing. A folder stands for its `exercise.toml`.
std::optional<LocalExercise> loadExercise(std::string path);

}  // namespace steplab::cli
