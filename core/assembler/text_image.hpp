#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// Fills in the cells and lines of a program that has its ISA, from cells written as digits.
void readTextImage(std::span<const std::string_view> lines, Address start, Program& program,
                   AssemblyLog& log);

/// Whether the first thing on a line is what a line of an image would begin with.
bool beginsLikeImage(const Isa& isa, std::string_view line);

/// One word to a line, with an address wherever it is not the next one.
std::string writeTextImage(const Program& program);

}  // namespace steplab::assembler
