#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/isa/isa.hpp"
#include "core/result.hpp"

namespace steplab {

/// Returns `dec`, `hex` or `char`.
std::string_view ioModeName(IoMode mode);
/// Names what the user must type in this mode, such as `a decimal number`.
std::string_view wantedInput(IoMode mode);
/// Returns the sentence that asks the user for input.
std::string describeWait(IoMode mode);
Result<IoMode> parseIoMode(const Isa& isa, std::string_view name);

/// Reads all the values in UTF-8 text. The error quotes the first bad one.
Result<std::vector<Cell>> parseInput(const Isa& isa, IoMode mode, std::string_view text);

/// Reads text as the output that would print it. A number keeps its sign where the ISA prints one.
Result<std::vector<Cell>> parseOutput(const Isa& isa, IoMode mode, std::string_view text);

/// Returns the output value that shows this number, modulo the range of a cell.
Cell outputOf(const Isa& isa, std::int64_t number);
/// Returns the number that the console shows for an output value.
std::int64_t numberShown(Range cellRange, Cell packed);

/// Turns output values into UTF-8, also when a character is split between two calls.
class OutputFormatter {
public:
    OutputFormatter(const Isa& isa, IoMode mode)
        : range_{isa.cellRange},
          hexDigits_{2 * isa.cellBytes()},
          mode_{mode},
          isUtf8_{isa.hasUtf8Console} {}

    std::string format(std::span<const Cell> values);

private:
    void appendByte(std::string& text, Cell value);
    void appendCharacter(std::string& text, Cell unit);

    Range range_;
    unsigned hexDigits_;
    IoMode mode_;
    bool isUtf8_;
    Cell highSurrogate_{};
    std::string bytes_;  ///< These begin a character of UTF-8.
};

}  // namespace steplab
