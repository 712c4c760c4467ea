#include "tests/server/service_fixture.hpp"
#include "tests/server/store/postgres_server.hpp"

namespace steplab::test {
namespace {

TEST_CASE("of two daemons on PostgreSQL, only a request with the lab in its path takes it") {
    const std::string url = PostgresServer::shared().createDatabase();
    ServiceFixture first{{.data = url}};
    ServiceFixture second{{.data = url}};
    const TestLab lab{first};
    Caller student = lab.join("student-1");
    CHECK_THAT(second.admit(student).error().body, contains("only under " + lab.path));
    CHECK(second.ask(student, "GET", "/api/me").status == 403);
    CHECK(second.ask(localUser(), "GET", "/api/labs").json().size() == 1);

    student.lab = lab.id;
    const Connection connection = first.connect(student);
    Attached client{orThrow(first.launch(connection, "count"))};
    first.move(client, Goal::seek(Step{400}));
    CHECK(first.edit(client, counterCell, 7));
    first.letTimePass(std::chrono::seconds{2});
    CHECK_FALSE(connection.isEvicted());

    Attached moved{orThrow(second.open(second.connect(student), "count"))};
    CHECK_FALSE(first.edit(client, counterCell, 8));
    CHECK(connection.isEvicted());
    CHECK(moved.read(counterCell) == 7);
    second.move(moved, Goal::seek(Step{40}));
    CHECK(moved.read(counterCell) == 10);
}

TEST_CASE("machines outside labs pass between daemons, and a stale write is refused") {
    const std::string url = PostgresServer::shared().createDatabase();
    ServiceFixture first{{.data = url}};
    ServiceFixture second{{.data = url}};
    const std::string machine =
        "/api/machines/" + first.ask(localUser(), "POST", "/api/machines",
                                     {{"name", "a.mas"}, {"source", "Halt"}})["id"];
    const auto save = [&](ServiceFixture& on, const char* source) {
        return on
            .ask(localUser(), "PUT", machine + "/source", {{"source", source}, {"revision", 0}})
            .status;
    };
    CHECK(save(second, "Halt / second") == 200);
    CHECK(save(first, "Halt / first") == 503);
    CHECK(save(first, "Halt / first") == 409);
    CHECK(first.ask(localUser(), "GET", machine)["source"] == "Halt / second");
}

}  // namespace
}  // namespace steplab::test
