#include "server/store/sqlite_space.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "server/log.hpp"
#include "server/store/sqlite_file.hpp"

namespace steplab {
namespace {

/// Saves free a few pages and use them again all the time, so this many are left in the file.
constexpr std::size_t sparePages = 32;
constexpr std::size_t pagesPerVacuum = 128;

/// A shorter log is left alone, because appending to a file is slower than overwriting it.
constexpr std::uintmax_t spareLogBytes = std::uintmax_t{1} << 20U;

bool canShrink(Sqlite& sql) {
    return sql.number("PRAGMA auto_vacuum") != 0;
}

std::uintmax_t bytesInPages(Sqlite& sql) {
    return sql.number("PRAGMA page_count") * sql.number("PRAGMA page_size");
}

bool deleteSomeOfRemovedLab(Sqlite& sql) {
    constexpr const char* removedLab = "SELECT lab FROM labs WHERE removed LIMIT 1";
    if (sql.run(removedLab).empty()) return false;
    sql.transaction([&] {
        // Another process may have got the write lock first, so the question is asked again.
        for (const SqlRow& row : sql.run(removedLab)) {
            const std::string& lab = row.at(0);
            const SqlRows sizes =
                sql.run("SELECT path, bytes FROM record_sizes WHERE lab = ? ORDER BY path LIMIT ?",
                        {lab, std::to_string(reclaimedRecords)});
            if (sizes.empty()) {
                sql.run("DELETE FROM labs WHERE lab = ?", {lab});
                return;
            }
            const std::string last = lastPathToReclaim(sizes);
            sql.run("DELETE FROM records WHERE lab = ? AND path <= ?", {lab, last});
            sql.run("DELETE FROM record_sizes WHERE lab = ? AND path <= ?", {lab, last});
        }
    });
    return true;
}

}  // namespace

void enableShrinking(Sqlite& sql, const std::string& path) {
    if (canShrink(sql)) return;
    const Result<> rebuilt = catchSqlError([&] {
        // The copy is written once to a temporary file and once to the log.
        std::error_code error;
        if (std::filesystem::space(path, error).available < 2 * bytesInPages(sql)) {
            throw SqlError{"the disk has no room for two copies of it"};
        }
        sql.script("PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
    });
    if (!rebuilt) {
        log::warning(fmt::format("{} will reuse its free space but not shrink: {}", path,
                                 rebuilt.error().message));
    }
    // The log is now as large as the file. If it cannot be cut here, `reclaimSpace` will cut it.
    [[maybe_unused]] const Result<> truncated = catchSqlError([&] { sql.truncateLog(); });
}

bool reclaimSqliteSpace(Sqlite& sql, const std::string& path) {
    if (deleteSomeOfRemovedLab(sql)) return true;
    if (canShrink(sql) && sql.number("PRAGMA freelist_count") > sparePages) {
        sql.script(fmt::format("PRAGMA incremental_vacuum({})", pagesPerVacuum));
        return true;
    }
    // The file itself is cut only when the log is moved into it.
    if (fileSizeOrZero(path + "-wal") > spareLogBytes || fileSizeOrZero(path) > bytesInPages(sql)) {
        sql.truncateLog();
    }
    return false;
}

}  // namespace steplab
