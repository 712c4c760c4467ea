#pragma once

#include <string>
#include <utility>

#include "core/result.hpp"

namespace steplab {

/// Keeps other daemons out of a data folder until it is destroyed or its process ends.
class FolderLock {
public:
    FolderLock(FolderLock&& other) noexcept : file_{std::exchange(other.file_, -1)} {}
    FolderLock& operator=(FolderLock&& other) noexcept;
    ~FolderLock();

private:
    friend Result<FolderLock> lockFolder(const std::string& folder);

    explicit FolderLock(int file) : file_{file} {}

    int file_;
};

/// Creates the folder if need be. The error names the process that has the lock.
Result<FolderLock> lockFolder(const std::string& folder);

}  // namespace steplab
