#pragma once

// An archive is a machine as one file: a signature, the format's version, the fields of a
// `MachineRecord` and a checksum. Exporting calls `encode`. Importing calls `decode`, and so does
// loading a machine that schema version 1 stored.

#include <cstddef>
#include <string>
#include <string_view>

#include "core/debug/machine.hpp"

namespace steplab::archive {

inline constexpr std::string_view extension = ".steplab";

/// This exceeds the largest program with a full journal and every snapshot different.
inline constexpr std::size_t maxBytes = std::size_t{16} << 20U;

/// Says whether a machine with this program can have what the first formats have no place for:
/// other files, keys that arrive, or calls of several kinds.
bool needsExtendedFormat(const Program& program);

/// Writes a machine with its program and its whole past as one file.
std::string encode(const MachineRecord& record);

/// Returns true if the bytes start as an archive does, and so are no program to assemble.
bool isArchive(std::string_view bytes);

/// Restores the machine at the step where it was saved. The bytes may come from anyone, so all of
/// them are checked.
Result<Machine> decode(std::string_view bytes);

/// A file ends with the checksum of all that comes before.
inline constexpr std::size_t checksumBytes = 8;

/// This is FNV-1a. It detects a damaged file, but is no defence against a forged one.
std::string checksum(std::string_view bytes);

}  // namespace steplab::archive
