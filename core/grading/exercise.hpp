#pragma once

// An exercise is a list of cases. A listed case has one input and states its answer. A sweep tries
// many combinations of inputs, and takes its answers from a reference, which is a right solution. A
// run tries one combination, and a block is a range of runs that one thread does.
//
// A caller runs `referenceJob` once and passes it to `makeAnswerKey`. For each submission it runs
// `submissionJob` and passes that to `makeReport`. The caller supplies the threads.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/assembler.hpp"

namespace steplab::grading {

/// Both ends are included, and both fit the register or cell that they are meant for.
struct Interval {
    std::int64_t low{};
    std::int64_t high{};

    std::uint64_t size() const { return static_cast<std::uint64_t>(high - low) + 1; }
};

/// Places stay names until there is a program, since each submission has its own labels.
struct Preset {
    std::string place;
    Interval values;
};

/// A listed case has its answer written in the exercise.
struct ListedAnswer {
    std::vector<Cell> output;
    std::vector<std::int64_t> values;  ///< There is one for each of `Case::comparedPlaces`.
};

/// A sweep gets its answers from a reference program.
struct Sweep {
    std::shared_ptr<const Program> reference;
    std::optional<std::uint64_t> sample;  ///< If set, only this many combinations are tried.
    std::uint64_t seed{};
};

/// A case gives one line of a report. A listed case is run like a sweep of one combination.
struct Case {
    std::string name;
    int line{};
    double points = 1;
    bool isHidden{};
    std::uint64_t maxSteps{};

    std::vector<Interval> input;
    std::optional<std::string> inputText;  ///< It is set if the author wrote the input as text.
    std::vector<Preset> presets;
    bool comparesOutput{};
    std::vector<std::string> comparedPlaces;

    ListedAnswer listed;  ///< It is empty in a sweep.
    std::optional<Sweep> sweep;
};

struct Exercise {
    std::string path;  ///< The path is only shown to the user.
    std::string title;
    std::string description;
    /// The exercise names its ISA thus. A description's path starts from the exercise's folder.
    std::string isaName;
    AssemblyOptions assembly;  ///< It always names the ISA, and it holds the files to load.
    bool ignoresPrivilege{};
    IoMode io{};  ///< It overrides the console mode that a submission asks for.
    std::optional<std::string> starter;  ///< Students begin with the file at this path.
    std::vector<Case> cases;

    const Isa& isa() const { return *assembly.isa; }
    /// Gives what `--isa` needs in order to choose the same machine.
    std::string isaOption() const {
        return namesDescription(isaName) ? pathBeside(path, isaName) : isa().id;
    }
    /// Gives what `--load` needs in order to load the same files.
    std::vector<std::string> loadOptions() const {
        std::vector<std::string> paths;
        paths.reserve(assembly.load.size());
        for (const LoadedFile& file : assembly.load) paths.push_back(pathBeside(path, file.path));
        return paths;
    }
};

}  // namespace steplab::grading
