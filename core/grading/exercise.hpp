#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/assembler.hpp"

namespace steplab::grading {

/// The numbers from `low` to `high`, both included. They fit the place that they are meant for.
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

/// A case whose answers the exercise spells out.
struct ListedAnswer {
    std::vector<Cell> output;
    std::vector<std::int64_t> values;  ///< One for each of `Case::comparedPlaces`.
};

/// A case whose answers come from a reference program.
struct Sweep {
    std::shared_ptr<const Program> reference;
    std::optional<std::uint64_t> sample;  ///< Fewer than there are combinations.
    std::uint64_t seed{};
};

/// One line of a report. A listed case is a sweep of one combination whose answer is known.
struct Case {
    std::string name;
    int line{};
    double points = 1;
    bool isHidden{};
    std::uint64_t maxSteps{};

    std::vector<Interval> input;
    std::optional<std::string> inputText;  ///< The same, where the author wrote it as text.
    std::vector<Preset> presets;
    bool comparesOutput{};
    std::vector<std::string> comparedPlaces;

    ListedAnswer listed;  ///< Empty in a sweep.
    std::optional<Sweep> sweep;
};

struct Exercise {
    std::string path;  ///< As the user knows it.
    std::string title;
    std::string description;
    AssemblyOptions assembly;  ///< It always names the ISA.
    IoMode io{};               ///< Says what the input means, whatever a submission asks for.
    std::optional<std::string> starter;  ///< The path of the file that students begin with.
    std::vector<Case> cases;

    const Isa& isa() const { return *assembly.isa; }
};

}  // namespace steplab::grading
