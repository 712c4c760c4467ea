#pragma once

// An exercise is a list of cases. A listed case has one input and states its answer. A sweep tries
// many combinations of inputs, and takes its answers from a reference, which is a right solution. A
// run tries one combination, and a block is a range of runs that one thread does.
//
// A caller runs `referenceJob` once and passes it to `makeAnswerKey`. For each submission it runs
// `submissionJob` and passes that to `makeReport`. The caller supplies the threads.

#include <chrono>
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

/// An array is a list or a text that the exercise gives for the cells from one place on. Each of
/// those cells is a preset or a compared place of its own, and they stand in a row.
struct Array {
    std::string place;
    std::size_t first{};  ///< This is the index of its first preset or compared place.
    std::size_t size{};   ///< The zero that ends a text is counted.
    bool isText{};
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
    std::vector<Array> presetArrays;
    std::vector<Array> comparedArrays;
    /// Only the subroutine at this label or address is run, until it returns.
    std::optional<std::string> call;

    ListedAnswer listed;  ///< It is empty in a sweep.
    std::optional<Sweep> sweep;
};

/// A submission that breaks a rule fails every case.
struct Rules {
    std::optional<std::uint64_t> maxCells;
    std::vector<std::string> required;   ///< Some run must execute each of these mnemonics.
    std::vector<std::string> forbidden;  ///< No run may execute one of these.
    std::vector<std::string> kept;       ///< No run may write one of these places.
    /// The file has this many cases. Someone who grades only some of them removes the others.
    std::size_t caseCount{};

    bool concernRuns() const { return !required.empty() || !forbidden.empty() || !kept.empty(); }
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
    Rules rules;
    std::optional<std::chrono::sys_seconds> due;  ///< In a lab, later checks earn nothing.
    std::optional<std::uint64_t> maxChecks;       ///< Each member of a lab may check this often.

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
