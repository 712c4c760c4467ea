#pragma once

// These are the verbs of `steplab exercise` that deal with what a class has done.

#include <string>

#include "clients/cli/remote/remote.hpp"
#include "core/result.hpp"

namespace steplab::cli {

struct ExerciseOptions {
    RemoteOptions connection;
    std::string lab;
    std::string file;
    std::string name;
    std::string replaced;
    bool isNew{};
    std::string folder;
    bool savesAll{};
    std::string gradebook;
    std::string column;
    bool scales{};
    std::string member;
    std::string time;
    bool takesBack{};
    bool printsJson{};
};

/// Gives the API's path of the exercise that has this name.
Result<std::string> exerciseTarget(const Remote& remote, const std::string& name);

Result<> printLabScores(const ExerciseOptions& options, const Remote& remote);
Result<> saveLabSubmissions(const ExerciseOptions& options, const Remote& remote);
Result<> printLabMistakes(const ExerciseOptions& options, const Remote& remote);
Result<> extendDueTime(const ExerciseOptions& options, const Remote& remote);

}  // namespace steplab::cli
