#pragma once

#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "server/store/sql.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace steplab {

/// One connection to an SQLite file. Its calls throw `SqlError`.
class Sqlite {
public:
    explicit Sqlite(const std::string& path);

    /// Runs any number of statements without parameters.
    void script(std::string_view sql);
    /// Runs one statement, which is prepared only the first time. Parameters and results are all
    /// bytes.
    SqlRows run(const char* sql, std::initializer_list<std::string_view> parameters = {});
    /// Undoes the open transaction, if an error has not done so already.
    void rollBack() noexcept;

private:
    void check(int status) const;

    std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
    std::map<const char*, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
};

}  // namespace steplab
