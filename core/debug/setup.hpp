#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/assembler/assembler.hpp"
#include "core/debug/place_names.hpp"
#include "core/engine/state.hpp"
#include "core/result.hpp"

namespace steplab {

struct SetupText;

/// How a run begins, apart from its program.
struct Setup {
    IoMode io{};
    std::vector<Cell> input;
    std::vector<Assignment> presets;
    /// It was resolved from this, which also fits an edited program. It is null for a long one, and
    /// no stored or exported machine has it.
    std::shared_ptr<const SetupText> text;
};

/// A setup as the user gave it, before there is a program to give the names a meaning.
struct SetupText {
    std::optional<std::string> io;
    std::string input;
    std::vector<NamedValue> presets;
    std::vector<std::int64_t> inputValues;  ///< This input was given as numbers and not as text.
    bool ignoresPrivilege{};                ///< It means nothing to an ISA with no `protection`.
    /// The run calls only the subroutine at this label or address, and halts when it returns.
    std::optional<std::string> call;
};

/// The file that a machine was loaded from, and the options with which to load it again. Only a
/// file that the host itself has read is one: a path that a client or an archive names is not.
struct ProgramFile {
    std::string path;
    IsaChoice isa;  ///< A description is read again too, so this takes the place of `assembly.isa`.
    AssemblyOptions assembly;
    SetupText setup;
    std::size_t digest{};  ///< The digest of the bytes that were loaded.

    static std::size_t digestOf(std::string_view bytes) {
        return std::hash<std::string_view>{}(bytes);
    }
};

Result<Setup> resolveSetup(const Program& program, const SetupText& text);

/// The program loaded and stopped at its entry.
State initialState(const Program& program);

}  // namespace steplab
