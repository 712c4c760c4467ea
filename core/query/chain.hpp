#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/engine/place.hpp"

namespace steplab {

/// This asks what has led to the present instruction.
struct Here {};
/// This names the value that the program printed after `index` others.
struct Printed {
    std::uint64_t index{};
};
/// A *why?* is about one of these.
using Subject = std::variant<Place, Here, Printed>;

/// The answer to a *why?*. One row stands for all the times that its instruction took part, and
/// tells of the latest.
struct Chain {
    enum class Kind : std::uint8_t {
        instruction,
        copy,  ///< It passed a value on unchanged, and the other rows lead past it.
        input,
        // A chain also ends at each of these.
        data,
        edit,
        preset,
        initial,  ///< The machine starts with the value.
        unset,
        old,  ///< It is older than the history that is kept.
    };

    struct Part {
        std::string text;
        std::optional<std::size_t> row;  ///< The text names a value that this row made.
    };

    struct Row {
        Kind kind{};
        std::optional<Step> step;  ///< This is the first step that has its result.
        /// It is that of the instruction or the data. The operating system's rows have the
        /// caller's.
        std::optional<Address> address;
        std::string instruction;
        std::vector<Part> phrase;
        std::uint64_t count{};
        Step destination;  ///< Going to a row with a `step` stops on its instruction, or at the
                           ///< edit.

        bool isInstruction() const { return kind <= Kind::input; }
        std::string text() const;
    };

    Step step;  ///< The question was about this step.
    std::string summary;
    /// The last write, the print or the branch comes first, and then the rest from the newest.
    std::vector<Row> rows;
    std::size_t omittedRows{};
    /// These lines of the program's own file computed, copied or addressed the value.
    std::vector<int> lines;
    std::vector<std::uint64_t> inputs;  ///< They count from 1.
    std::optional<Step> cutAt;          ///< The chain was followed only back to this step.
};

}  // namespace steplab
