#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"
#include "core/result.hpp"

namespace steplab {

/// `dec`, `hex` or `char`.
std::string_view ioModeName(IoMode mode);
/// What the user is to type in this mode, such as `a decimal number`.
std::string_view wantedInput(IoMode mode);
/// The sentence that asks the user for it.
std::string describeWait(IoMode mode);
Result<IoMode> parseIoMode(const Isa& isa, std::string_view name);

/// The values in UTF-8 text: all of them, or an error that quotes the first bad one.
Result<std::vector<Cell>> parseInput(const Isa& isa, IoMode mode, std::string_view text);

/// Turns output values into UTF-8, also when a surrogate pair is split between two calls.
class OutputFormatter {
public:
    OutputFormatter(const Isa& isa, IoMode mode) : isa_{&isa}, mode_{mode} {}

    std::string format(std::span<const Cell> values);

private:
    void appendCharacter(std::string& text, Cell unit);

    const Isa* isa_;
    IoMode mode_;
    Cell highSurrogate_{};
};

}  // namespace steplab
