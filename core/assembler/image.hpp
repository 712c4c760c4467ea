#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/assembler/assembly_log.hpp"
#include "core/assembler/program.hpp"
#include "core/isa/syntax.hpp"
#include "core/result.hpp"

namespace steplab::assembler {

/// Reads cells that are written as digits into `program`, whose `isa` must be set.
void readTextImage(std::span<const std::string_view> lines, Address start, Program& program,
                   AssemblyLog& log);

/// Writes one word on each line, and an address after each gap. The writers leave out whatever was
/// loaded with the program.
std::string writeTextImage(const Program& program, bool isInBits = false);

/// Returns null if the bytes begin with the magic of none of the ISA's binary formats.
const BinaryImageFormat* findFormatByMagic(const Isa& isa, std::string_view bytes);

/// Whether the ISA's images say where they load, and may have a symbol file beside them.
inline bool hasOriginFirst(const Isa& isa) {
    const AssemblySyntax& syntax = *isa.syntax;
    return syntax.textImage.hasOriginFirst ||
           (!syntax.binaries.empty() && syntax.binaries.front().hasOriginFirst);
}

/// Returns null if the ISA has no binary format with this extension.
const BinaryImageFormat* findBinaryFormat(const Isa& isa, std::string_view extension);

/// The first of the ISAs that has the extension decides.
bool isBinaryExtension(std::string_view extension, std::span<const IsaPtr> isas);

/// Reads a number of up to four bytes.
Word readUnsignedBytes(std::string_view bytes, bool isBigEndian);

/// Fills in the cells of `program`, whose `isa` must be set. If the image holds its source, that
/// becomes the program's `listing`, which may not assemble to the same cells.
void readBinaryImage(std::string_view bytes, std::string_view extension, Address start,
                     Program& program, AssemblyLog& log);

/// Finds where the program in a memory dump begins, if that is not at its first cell.
std::optional<Address> findEntryInDump(const Program& image);

/// Writes the cells as one run. Unless the format has an origin, that begins at the ISA's.
Result<std::string> writeBinaryImage(const Program& program);

}  // namespace steplab::assembler
