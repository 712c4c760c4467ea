#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/assembler/program.hpp"
#include "core/debug/place_names.hpp"
#include "core/engine/state.hpp"
#include "core/result.hpp"

namespace steplab {

/// How a run begins, apart from its program.
struct Setup {
    IoMode io{};
    std::vector<Cell> input;
    std::vector<Assignment> presets;
};

/// The same as the user gave it, before there is a program to give the names a meaning.
struct SetupText {
    std::optional<std::string> io;
    std::string input;
    std::vector<NamedValue> presets;
    std::vector<std::int64_t> inputValues;  ///< This input was given as numbers and not as text.
};

Result<Setup> resolveSetup(const Program& program, const SetupText& text);

/// The program loaded and stopped at its entry.
State initialState(const Program& program);

}  // namespace steplab
