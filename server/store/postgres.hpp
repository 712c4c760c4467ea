#pragma once

#include <chrono>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "server/store/sql.hpp"

struct pg_conn;

namespace steplab {

/// A connection to PostgreSQL that makes itself again when it breaks. Its calls throw `SqlError`.
class Postgres {
public:
    explicit Postgres(std::string url);

    /// Runs any number of statements without parameters, as one transaction.
    void script(const std::string& sql);
    /// Runs one statement. Its parameters and columns are `text` or `bytea`, or arrays of those.
    /// After a broken connection it is sent once more, so doing it twice must be harmless.
    SqlRows run(const char* sql, std::initializer_list<std::string_view> parameters = {});
    /// Does the same, but holds only one row at a time, and is never sent twice.
    void forEachRow(const char* sql, std::initializer_list<std::string_view> parameters,
                    const SqlRowVisitor& visit);

private:
    void connect();
    void reconnect();

    std::string url_;
    std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
    std::chrono::steady_clock::time_point nextAttempt_;
    std::string loggedFailure_;
};

/// The types' numbers in PostgreSQL's catalogue.
enum class PostgresType : std::uint32_t { bytea = 17, text = 25 };

/// Encodes an array parameter in the protocol's binary form.
std::string postgresArray(PostgresType type, std::span<const std::string> elements);

}  // namespace steplab
