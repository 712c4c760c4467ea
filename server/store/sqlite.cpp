#include "server/store/sqlite.hpp"

#include <sqlite3.h>

#include <system_error>

namespace steplab {
namespace {

/// Another process, such as `steplab admin-token`, holds the write lock for one commit.
constexpr int busyMilliseconds = 30'000;

}  // namespace

Sqlite::Sqlite(const std::string& path) : connection_{nullptr, sqlite3_close} {
    sqlite3* connection = nullptr;
    const int status = sqlite3_open_v2(path.c_str(), &connection, SQLITE_OPEN_READWRITE, nullptr);
    connection_.reset(connection);
    check(status);
    sqlite3_busy_timeout(connection, busyMilliseconds);
}

void Sqlite::script(std::string_view sql) {
    check(sqlite3_exec(connection_.get(), std::string{sql}.c_str(), nullptr, nullptr, nullptr));
}

SqlRows Sqlite::run(const char* sql, std::initializer_list<std::string_view> parameters) {
    SqlRows rows;
    forEachRow(sql, parameters, [&rows](SqlRow row) {
        rows.push_back(std::move(row));
        return true;
    });
    return rows;
}

void Sqlite::forEachRow(const char* sql, std::initializer_list<std::string_view> parameters,
                        const SqlRowVisitor& visit) {
    auto prepared = statements_.find(sql);
    if (prepared == statements_.end()) {
        sqlite3_stmt* fresh = nullptr;
        check(sqlite3_prepare_v2(connection_.get(), sql, -1, &fresh, nullptr));
        prepared = statements_.try_emplace(sql, fresh, sqlite3_finalize).first;
    }
    sqlite3_stmt* statement = prepared->second.get();
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> resetter{statement, sqlite3_reset};

    int index = 0;
    for (const std::string_view bytes : parameters) {
        check(sqlite3_bind_text64(statement, ++index, bytes.empty() ? "" : bytes.data(),
                                  bytes.size(), SQLITE_STATIC, SQLITE_UTF8));
    }
    int status = sqlite3_step(statement);
    for (; status == SQLITE_ROW; status = sqlite3_step(statement)) {
        SqlRow row;
        for (int column = 0; column < sqlite3_column_count(statement); ++column) {
            const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, column));
            const auto size = static_cast<std::size_t>(sqlite3_column_bytes(statement, column));
            row.emplace_back(std::string_view{bytes, size});
        }
        if (!visit(std::move(row))) return;
    }
    if (status != SQLITE_DONE) check(status);
}

void Sqlite::transaction(const std::function<void()>& work) {
    run("BEGIN IMMEDIATE");
    try {
        work();
        run("COMMIT");
    } catch (...) {
        // This fails harmlessly where the error has rolled the transaction back already.
        sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
        throw;
    }
}

void Sqlite::truncateLog() {
    sqlite3_busy_timeout(connection_.get(), 0);
    const int status = sqlite3_wal_checkpoint_v2(connection_.get(), nullptr,
                                                 SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
    sqlite3_busy_timeout(connection_.get(), busyMilliseconds);
    if (status != SQLITE_BUSY) check(status);
}

void Sqlite::check(int status) const {
    if (status == SQLITE_OK) return;
    std::string message = sqlite3_errmsg(connection_.get());
    const int cause = sqlite3_system_errno(connection_.get());
    if (cause != 0 && (status == SQLITE_IOERR || status == SQLITE_CANTOPEN)) {
        message += ": " + std::generic_category().message(cause);
    }
    if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB) {
        message += ", so a backup must take its place";
    }
    throw SqlError{message};
}

}  // namespace steplab
