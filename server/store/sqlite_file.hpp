#pragma once

// What an SQLite store needs of the file system. These functions throw `SqlError`.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace steplab {

/// Gives the type that `statfs` reports for the folder of this file, or 0 if it cannot tell.
std::uint32_t fileSystemOf(const std::string& path);

/// Names a type of file system that other computers may share, and gives nothing for a local one.
/// SQLite's write-ahead log needs shared memory, which such a file system cannot keep in step.
std::optional<std::string_view> networkFileSystemName(std::uint32_t type);

/// Gives 0 for a file that is not there.
std::uintmax_t fileSizeOrZero(const std::string& path);

/// Refuses a file that SQLite would open and get wrong. Call it before this process opens the file,
/// because closing a file drops its locks.
void checkSafeToOpen(const std::string& path);

/// Makes the file unless it is there. `fill` works on an empty file of another name, so neither a
/// crash nor a second process ever finds a part of one. Only its owner may read it.
void createWholeFile(const std::string& path, const std::function<void(const std::string&)>& fill);

}  // namespace steplab
