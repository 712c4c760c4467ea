#include "server/store/sqlite_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "server/store/sql.hpp"

namespace steplab {
namespace {

struct FileSystemType {
    std::uint32_t number;
    std::string_view name;
};

/// FUSE may be local, but sshfs, GlusterFS and the shared folders of virtual machines use it too.
constexpr auto networkFileSystems = std::to_array<FileSystemType>({
    {0x00006969, "NFS"},   {0x0000517b, "SMB"},      {0xfe534d42, "SMB"},    {0xff534d42, "CIFS"},
    {0x5346414f, "AFS"},   {0x6b414653, "AFS"},      {0x00c36400, "Ceph"},   {0x0bd00bd0, "Lustre"},
    {0x01021997, "9p"},    {0x65735546, "FUSE"},     {0x73757245, "Coda"},   {0x0000564c, "NCP"},
    {0x47504653, "GPFS"},  {0x01161970, "GFS2"},     {0x7461636f, "OCFS2"},  {0x19830326, "BeeGFS"},
    {0xaad7aaea, "PanFS"}, {0x20030528, "OrangeFS"}, {0x786f4256, "vboxsf"},
});

constexpr std::string_view howToRestore =
    "Give a backup as --data, or delete all of this folder's steplab.db* files to start again with "
    "no labs";

std::string folderOfFile(const std::string& path) {
    return std::filesystem::path{path}.remove_filename() / ".";
}

[[noreturn]] void throwLastSystemError() {
    throw SqlError{std::generic_category().message(errno)};
}

/// If another process has got there first, its file stays.
void publishUnlessPresent(const std::string& draft, const std::string& path) {
    if (::link(draft.c_str(), path.c_str()) != 0 && errno != EEXIST) {
        // Some file systems have no hard links.
        const int status =
            ::renameat2(AT_FDCWD, draft.c_str(), AT_FDCWD, path.c_str(), RENAME_NOREPLACE);
        if (status != 0 && errno != EEXIST) throwLastSystemError();
    }
    const int folder = ::open(folderOfFile(path).c_str(), O_RDONLY | O_CLOEXEC);
    if (folder < 0) return;
    ::fsync(folder);
    ::close(folder);
}

/// SQLite would take a file that has lost its contents for a new database.
void checkNotCutShort(const std::string& path) {
    std::error_code error;
    // SQLite takes a file of one byte for an empty one.
    if (std::filesystem::file_size(path, error) > 1 || error) return;
    throw SqlError{fmt::format("the file is empty, so it has been cut short. {}", howToRestore)};
}

/// SQLite would play the log of a crashed store into a backup that was put beside it.
void checkLogIsOwn(const std::string& path) {
    if (fileSizeOrZero(path + "-wal") == 0) return;
    // This byte of SQLite's header is 1 in a file that has no write-ahead log.
    constexpr std::streamoff writeVersionOffset = 18;
    if (std::ifstream{path, std::ios::binary}.seekg(writeVersionOffset).get() != 1) return;
    throw SqlError{fmt::format(
        "it is a backup, but the log beside it is from another store. Delete {0}-wal and {0}-shm",
        path)};
}

}  // namespace

std::uint32_t fileSystemOf(const std::string& path) {
    struct statfs status{};
    if (::statfs(folderOfFile(path).c_str(), &status) != 0) return 0;
    return static_cast<std::uint32_t>(status.f_type);
}

std::optional<std::string_view> networkFileSystemName(std::uint32_t type) {
    const auto* found = std::ranges::find(networkFileSystems, type, &FileSystemType::number);
    return found == networkFileSystems.end() ? std::nullopt : std::optional{found->name};
}

std::uintmax_t fileSizeOrZero(const std::string& path) {
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    return error ? 0 : size;
}

void checkSafeToOpen(const std::string& path) {
    checkNotCutShort(path);
    checkLogIsOwn(path);
}

void createWholeFile(const std::string& path, const std::function<void(const std::string&)>& fill) {
    // The logs are looked at first: a process that races with this one makes its log last.
    const bool hasLog = fileSizeOrZero(path + "-wal") > 0;
    const bool hasJournal = fileSizeOrZero(path + "-journal") > 0;
    std::error_code error;
    if (std::filesystem::exists(path, error)) return;
    if (hasLog || hasJournal) {
        // SQLite would play the old log into the new file.
        throw SqlError{fmt::format("the file is missing, but its log {}-{} is there. {}", path,
                                   hasLog ? "wal" : "journal", howToRestore)};
    }

    std::string draft = path + ".new-XXXXXX";
    const int file = ::mkostemp(draft.data(), O_CLOEXEC);
    if (file < 0) throwLastSystemError();
    ::close(file);
    try {
        fill(draft);
        publishUnlessPresent(draft, path);
    } catch (...) {
        ::unlink(draft.c_str());
        throw;
    }
    ::unlink(draft.c_str());
}

}  // namespace steplab
