#include "server/store/database.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "server/log.hpp"
#include "server/store/sql.hpp"

namespace steplab {
namespace {

std::filesystem::path databaseFile(const std::string& folder) {
    return std::filesystem::path{folder} / "steplab.db";
}

}  // namespace

Result<std::vector<Record>> Database::readKind(const std::string& lab, const std::string& kind,
                                               const std::string& prefix) {
    auto records = read(lab, kind + '/' + prefix);
    if (records) {
        for (Record& record : *records) record.key.erase(0, kind.size() + 1);
    }
    return records;
}

void checkSchemaVersion(std::size_t found, Migrations known) {
    if (found <= known.size()) return;
    throw SqlError{
        fmt::format("a newer Steplab wrote this data (schema version {}; this one knows {})", found,
                    known.size())};
}

void logMigration(std::size_t from, Migrations known) {
    if (from == 0 || from == known.size()) return;
    log::warning(fmt::format(
        "the store was upgraded from schema version {} to {}, which older releases cannot open",
        from, known.size()));
}

bool isPostgresUrl(std::string_view location) {
    return location.starts_with("postgresql://") || location.starts_with("postgres://");
}

Result<std::unique_ptr<Database>> openDatabase(const std::optional<std::string>& location,
                                               StoreUse use) {
    namespace fs = std::filesystem;
    if (!location) return openSqlite(":memory:");
    if (isPostgresUrl(*location)) return openPostgres(*location);

    std::error_code error;
    const fs::path folder = fs::absolute(*location, error);
    if (!error) fs::create_directories(folder, error);
    if (error) return fail(fmt::format("cannot create {}: {}", *location, error.message()));
    return openSqlite(databaseFile(folder), sqliteMigrations(), {}, use);
}

Result<std::unique_ptr<Database>> openExistingDatabase(const std::string& location) {
    if (isPostgresUrl(location)) return openExistingPostgres(location);
    std::error_code error;
    const std::filesystem::path file = std::filesystem::absolute(databaseFile(location), error);
    if (error || !std::filesystem::exists(file, error)) {
        return fail(error ? fmt::format("cannot read {}: {}", location, error.message())
                          : fmt::format("there is no Steplab data in {}", location));
    }
    return openExistingSqlite(file);
}

}  // namespace steplab
