#include "server/store/postgres.hpp"

#include <dlfcn.h>
#include <libpq-fe.h>

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "server/log.hpp"
#include "server/store/sql.hpp"

namespace steplab {
namespace {

/// Converts to a pointer to the function of this name in libpq. The library is loaded only when a
/// PostgreSQL store is asked for, so that the binary runs where it is not installed.
struct LibpqSymbol {
    const char* name;

    template <class Function>
    operator Function*() const {
        void* library = dlopen("libpq.so.5", RTLD_NOW | RTLD_LOCAL);
        if (library == nullptr) {
            throw SqlError{std::string{"libpq is needed (Debian's package libpq5): "} + dlerror()};
        }
        void* function = dlsym(library, name);
        if (function == nullptr) throw SqlError{std::string{"libpq has no "} + name};
        return reinterpret_cast<Function*>(function);
    }
};

/// The functions that we call in libpq.
struct Libpq {
    decltype(&PQconnectdbParams) connect = LibpqSymbol{"PQconnectdbParams"};
    decltype(&PQfinish) finish = LibpqSymbol{"PQfinish"};
    decltype(&PQstatus) status = LibpqSymbol{"PQstatus"};
    decltype(&PQerrorMessage) errorMessage = LibpqSymbol{"PQerrorMessage"};
    decltype(&PQconninfoParse) parseUrl = LibpqSymbol{"PQconninfoParse"};
    decltype(&PQconninfoFree) freeOptions = LibpqSymbol{"PQconninfoFree"};
    decltype(&PQexec) exec = LibpqSymbol{"PQexec"};
    decltype(&PQexecParams) execParams = LibpqSymbol{"PQexecParams"};
    decltype(&PQsendQueryParams) sendParams = LibpqSymbol{"PQsendQueryParams"};
    decltype(&PQsetSingleRowMode) setSingleRowMode = LibpqSymbol{"PQsetSingleRowMode"};
    decltype(&PQgetResult) nextResult = LibpqSymbol{"PQgetResult"};
    decltype(&PQresultStatus) resultStatus = LibpqSymbol{"PQresultStatus"};
    decltype(&PQresultErrorField) errorField = LibpqSymbol{"PQresultErrorField"};
    decltype(&PQntuples) rows = LibpqSymbol{"PQntuples"};
    decltype(&PQnfields) columns = LibpqSymbol{"PQnfields"};
    decltype(&PQgetvalue) value = LibpqSymbol{"PQgetvalue"};
    decltype(&PQgetlength) length = LibpqSymbol{"PQgetlength"};
    decltype(&PQclear) clear = LibpqSymbol{"PQclear"};
};

/// Throws `SqlError` when the library is missing.
const Libpq& libpq() {
    static const Libpq loaded;
    return loaded;
}

/// While the server is away, requests fail at once instead of each waiting for its own attempt.
constexpr std::chrono::milliseconds reconnectPause{500};

using PostgresResult = std::unique_ptr<PGresult, void (*)(PGresult*)>;

std::string lastErrorOf(const PGconn* connection) {
    const std::string message = libpq().errorMessage(connection);
    return message.substr(0, message.find('\n'));
}

SqlRows rowsOf(const PostgresResult& result, const PGconn* connection) {
    const Libpq& pq = libpq();
    const ExecStatusType status = pq.resultStatus(result.get());
    if (status != PGRES_TUPLES_OK && status != PGRES_SINGLE_TUPLE && status != PGRES_COMMAND_OK) {
        const char* message = pq.errorField(result.get(), PG_DIAG_MESSAGE_PRIMARY);
        throw SqlError{message != nullptr ? message : lastErrorOf(connection)};
    }
    SqlRows rows;
    for (int row = 0; row < pq.rows(result.get()); ++row) {
        auto& values = rows.emplace_back();
        for (int column = 0; column < pq.columns(result.get()); ++column) {
            values.emplace_back(pq.value(result.get(), row, column),
                                pq.length(result.get(), row, column));
        }
    }
    return rows;
}

/// Calls `PQexecParams` or `PQsendQueryParams`, with parameters and results in binary form.
auto sendStatement(auto send, PGconn* connection, const char* sql,
                   std::initializer_list<std::string_view> parameters) {
    constexpr int binary = 1;
    std::vector<const char*> values;
    std::vector<int> lengths;
    for (const std::string_view bytes : parameters) {
        values.push_back(bytes.empty() ? "" : bytes.data());
        lengths.push_back(static_cast<int>(bytes.size()));
    }
    const std::vector<int> formats(values.size(), binary);
    return send(connection, sql, static_cast<int>(values.size()), nullptr, values.data(),
                lengths.data(), formats.data(), binary);
}

}  // namespace

Postgres::Postgres(std::string url) : url_{std::move(url)}, connection_{nullptr, libpq().finish} {
    // libpq's own message would quote the URL, with any password in it.
    PQconninfoOption* options = libpq().parseUrl(url_.c_str(), nullptr);
    if (options == nullptr) throw SqlError{"the URL is malformed or has an unknown parameter"};
    libpq().freeOptions(options);
    connect();
}

void Postgres::connect() {
    const Libpq& pq = libpq();
    // The URL comes last, so that it can override the rest. A dead link shows within ten seconds.
    const std::array<const char*, 7> keys{"connect_timeout",     "keepalives_idle",
                                          "keepalives_interval", "tcp_user_timeout",
                                          "application_name",    "dbname"};
    const std::array<const char*, 7> values{"5", "5", "1", "10000", "steplab", url_.c_str()};
    connection_.reset(pq.connect(keys.data(), values.data(), 1));
    if (pq.status(connection_.get()) != CONNECTION_OK)
        throw SqlError{lastErrorOf(connection_.get())};
    // A write must wait for a takeover and then see its epoch, rather than fail to serialise.
    script(
        "SET default_transaction_isolation = 'read committed'; SET client_min_messages = error; "
        "SELECT set_config('synchronous_commit', 'on', false) "
        "WHERE current_setting('synchronous_commit') = 'off'");
}

/// Students are shown the error, so the cause, which has the database's address, is only logged.
void Postgres::reconnect() {
    if (std::chrono::steady_clock::now() >= nextAttempt_) {
        const Result<> connected = catchSqlError([this] { connect(); });
        if (connected) return loggedFailure_.clear();
        nextAttempt_ = std::chrono::steady_clock::now() + reconnectPause;
        const std::string& cause = connected.error().message;
        if (std::exchange(loggedFailure_, cause) != cause) log::error("PostgreSQL: " + cause);
    }
    throw SqlError{"PostgreSQL is unreachable"};
}

void Postgres::script(const std::string& sql) {
    rowsOf({libpq().exec(connection_.get(), sql.c_str()), libpq().clear}, connection_.get());
}

SqlRows Postgres::run(const char* sql, std::initializer_list<std::string_view> parameters) {
    const Libpq& pq = libpq();
    const auto send = [&] {
        if (pq.status(connection_.get()) != CONNECTION_OK) reconnect();
        return PostgresResult{sendStatement(pq.execParams, connection_.get(), sql, parameters),
                              pq.clear};
    };
    PostgresResult result = send();
    if (pq.status(connection_.get()) != CONNECTION_OK) result = send();
    return rowsOf(result, connection_.get());
}

void Postgres::forEachRow(const char* sql, std::initializer_list<std::string_view> parameters,
                          const SqlRowVisitor& visit) {
    const Libpq& pq = libpq();
    if (pq.status(connection_.get()) != CONNECTION_OK) reconnect();
    // A connection with unread rows takes no other statement, so an early return closes it.
    auto busy = std::move(connection_);
    if (sendStatement(pq.sendParams, busy.get(), sql, parameters) == 0) {
        throw SqlError{lastErrorOf(busy.get())};
    }
    pq.setSingleRowMode(busy.get());
    while (const PostgresResult result{pq.nextResult(busy.get()), pq.clear}) {
        for (SqlRow& row : rowsOf(result, busy.get())) {
            if (!visit(std::move(row))) return;
        }
    }
    connection_ = std::move(busy);
}

std::string postgresArray(PostgresType type, std::span<const std::string> elements) {
    std::string bytes;
    const auto number = [&bytes](std::size_t value) {
        for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(value >> shift);
    };
    number(1);  // dimensions
    number(0);  // no nulls
    number(static_cast<std::size_t>(type));
    number(elements.size());
    number(1);  // the first index
    for (const std::string& element : elements) {
        number(element.size());
        bytes += element;
    }
    return bytes;
}

}  // namespace steplab
