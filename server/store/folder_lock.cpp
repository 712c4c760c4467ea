#include "server/store/folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

namespace steplab {

FolderLock& FolderLock::operator=(FolderLock&& other) noexcept {
    FolderLock taken{std::move(other)};
    std::swap(file_, taken.file_);
    return *this;
}

// The file stays. If it were deleted, two daemons could each lock a file of that name.
FolderLock::~FolderLock() {
    if (file_ >= 0) ::close(file_);
}

Result<FolderLock> lockFolder(const std::string& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) return fail(fmt::format("cannot create {}: {}", folder, error.message()));

    const std::string path = std::filesystem::path{folder} / "steplab.lock";
    const auto cannotLock = [&path] {
        const std::string cause = std::generic_category().message(errno);
        return fail(fmt::format("cannot lock {}: {}", path, cause));
    };
    FolderLock lock{::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)};
    if (lock.file_ < 0) return cannotLock();

    while (true) {
        // The length of the locked range is the process id. So the id is never stale, and nothing
        // has to be written to a disk that may be full.
        struct flock range{.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = ::getpid()};
        if (::fcntl(lock.file_, F_OFD_SETLK, &range) == 0) return lock;
        if (errno != EAGAIN && errno != EACCES) return cannotLock();
        if (::fcntl(lock.file_, F_OFD_GETLK, &range) != 0) return cannotLock();
        // The holder may have ended between the two calls.
        if (range.l_type == F_UNLCK) continue;
        return fail(fmt::format(
            "another `steplab serve` (pid {}) uses {}. Stop it, or give this one another --data",
            range.l_len, folder));
    }
}

}  // namespace steplab
