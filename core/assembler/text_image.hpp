#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"

namespace steplab::assembler {

/// Reads cells that are written as digits into `program`, whose `isa` must be set.
void readTextImage(std::span<const std::string_view> lines, Address start, Program& program,
                   AssemblyLog& log);

/// Returns true if the line begins as a line of an image would.
bool beginsLikeImage(const Isa& isa, std::string_view line);

/// Writes one word on each line, and an address after each gap.
std::string writeTextImage(const Program& program);

}  // namespace steplab::assembler
