#pragma once

#include <string>

#include "tests/server/scratch_folder.hpp"

namespace steplab::test {

/// A PostgreSQL of the test's own on loopback. It starts at first use and ends with the program.
class PostgresServer {
public:
    static PostgresServer& shared();

    /// The URL of a new, empty database.
    std::string createDatabase();

    void start() const;
    /// Stops the server as a crash would.
    void stop() const;

private:
    PostgresServer();
    ~PostgresServer();

    std::string command(const std::string& line) const;

    ScratchFolder folder_;
    int port_;
    int databases_{};
};

}  // namespace steplab::test
