#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/debug/setup.hpp"
#include "core/query/chain.hpp"

namespace steplab::grading {

enum class Verdict : std::uint8_t {
    passed,
    wrongValue,
    fault,
    loop,
    stepLimit,
    wantedInput,
    missingLabel,
    notRun,  ///< The submission cannot be read or assembled.
    brokenRule,
    noReturn,  ///< A subroutine that was called alone halted the machine.
};

/// To see why a run failed, go to this step of it and ask why of the subject. It tells only of the
/// student's own run.
struct Cause {
    Step step;
    Subject subject;
};

struct CaseResult {
    Verdict verdict{};
    std::string message;  ///< It is written for a student, and empty after a pass.
    std::optional<SetupText> counterexample;  ///< This sets up the first run that failed.
    std::optional<int> line;                  ///< That run stopped on this line.
    std::optional<Cause> cause;
    /// The run that failed took this many steps. After a pass, it is the longest run's.
    std::optional<std::uint64_t> steps;

    bool passed() const { return verdict == Verdict::passed; }
};

/// An LMS's download says who handed a submission in.
struct Student {
    std::string name;
    std::string id;              ///< This is the LMS's id for the user.
    std::optional<bool> isLate;  ///< It is empty if the download does not say.
};

/// A report says how one submission did.
struct Report {
    std::string path;
    std::optional<std::string> error;  ///< It says why nothing was run.
    bool needsIoOption{};              ///< The program's own console mode is not the exercise's.
    bool isReadOnWindows{};            ///< Its commands must suit the shells of Windows.
    bool isInArchive{};                ///< No command can open its path.
    std::vector<CaseResult> cases;     ///< There is one for each case of the exercise.
    double score{};
    std::optional<std::uint64_t> cells;  ///< The submission itself fills this many.
    std::optional<Student> student;
    std::string note;  ///< It says how the file was chosen, if the student handed in several.

    bool passed() const { return std::ranges::all_of(cases, &CaseResult::passed); }
};

}  // namespace steplab::grading
