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
    /// The file must exist, though it may be empty.
    explicit Sqlite(const std::string& path);

    /// Runs any number of statements without parameters.
    void script(std::string_view sql);
    /// Runs one statement, which is prepared only the first time. Parameters and results are all
    /// bytes.
    SqlRows run(const char* sql, std::initializer_list<std::string_view> parameters = {});
    /// Does the same, but holds only one row at a time.
    void forEachRow(const char* sql, std::initializer_list<std::string_view> parameters,
                    const SqlRowVisitor& visit);
    /// Runs a statement whose result is one number.
    std::size_t number(const char* sql) { return std::stoul(run(sql).at(0).at(0)); }

    /// Commits all that `work` writes, or none of it if it throws.
    void transaction(const std::function<void()>& work);
    /// Moves the write-ahead log into the file and cuts it to nothing. It does not wait for another
    /// process that is reading the log, and then leaves it as long as it is.
    void truncateLog();

private:
    void check(int status) const;

    std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
    std::map<const char*, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
};

}  // namespace steplab
