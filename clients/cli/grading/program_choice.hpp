#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "clients/cli/grading/batch.hpp"

namespace steplab::cli {

/// This is one of the files that one student has handed in.
struct StudentFile {
    SubmissionFile file;
    std::string name;        ///< The student gave it this name, with any folders and zips.
    std::uint64_t upload{};  ///< A later upload has a higher number, where that is known.
};

struct ChosenProgram {
    /// If there is no program, it is one of the other files, with that as its problem.
    SubmissionFile file;
    std::size_t programs{};  ///< It was chosen from this many.
};

/// Chooses the file to grade from one or more. It never goes by the score, so that nothing is
/// gained by handing in many guesses.
ChosenProgram chooseProgram(const LocalExercise& local, std::vector<StudentFile> files);

}  // namespace steplab::cli
