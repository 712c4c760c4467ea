#include "protocols/dap/dap.hpp"
#include "server/store/sqlite.hpp"
#include "tests/protocols/fakes.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

/// A student at work on a daemon. A second daemon on the same folder sees only what is on disk.
struct StudentAtWork {
    ScratchFolder folder;
    ServiceFixture f{{.data = folder.path}};
    TestLab lab{f};
    Person student = lab.join("student-1");
    Connection connection = f.connect(student);
    Attached client{orThrow(f.launch(connection, "count"))};
    std::string machine = "/machines/" + client.lease->summary().id;
    FakeWire wire;
    std::unique_ptr<Protocol> session = dap::makeSession(wire, *connection.host, Framing::bare);

    void ask(const std::string& command, const Json& arguments) {
        wire.sent.clear();
        session->receive(
            Json{{"seq", 1}, {"type", "request"}, {"command", command}, {"arguments", arguments}}
                .dump());
    }
    void launchWithTypo(const std::string& name) {
        ask("initialize", Json::object());
        ask("launch", {{"program", name + ".mas"}, {"source", "Halt\nLod x\n"}});
    }
    /// Says whether a request has failed since the last call.
    bool hasFailed() { return wire.take().find(R"("success":false)") != std::string::npos; }

    void failWrites(bool fails) const {
        Sqlite{folder.path + "/steplab.db"}.script(
            fails ? "CREATE TRIGGER no_room BEFORE INSERT ON records "
                    "BEGIN SELECT RAISE(FAIL, 'no room'); END"
                  : "DROP TRIGGER no_room");
    }
};

TEST_CASE_METHOD(StudentAtWork, "an acknowledged edit is on disk, with the whole past") {
    f.move(client, Goal::seek(Step{1'000'000}));
    CHECK(f.edit(client, counterCell, 7));

    ServiceFixture next{{.data = folder.path}};
    Attached again{orThrow(next.open(next.connect(student), "count"))};
    CHECK(again.step() == 1'000'000);
    CHECK(again.read(counterCell) == 7);
    next.move(again, Goal::seek(Step{40}));
    CHECK(again.read(counterCell) == 10);
    next.move(again, Goal::seek(Step{1'000'004}));
    CHECK(again.read(counterCell) == 8);
}

TEST_CASE_METHOD(StudentAtWork, "a bookmark is on disk once it is acknowledged, or is deleted") {
    f.move(client, Goal::seek(Step{40}));
    const auto typeInConsole = [&](const std::string& line, const std::string& answer) {
        // All else is saved first, so that no other change can carry the bookmark to the disk.
        f.letTimePass(1s);
        ask("evaluate", {{"expression", line}, {"context", "repl"}});
        f.loop.runUntil([&] { return wire.take().find(answer) != std::string::npos; });
    };
    ask("initialize", Json::object());
    ask("attach", {{"machine", "count"}});
    ask("configurationDone", Json::object());

    std::vector<std::pair<std::string, std::uint64_t>> expected{{"ten", 40}};
    typeInConsole("bookmark ten", "Saved bookmark ten at step 40");
    SECTION("set") {}
    SECTION("deleted") {
        typeInConsole("delete-bookmark ten", "Deleted bookmark ten");
        expected.clear();
    }

    ServiceFixture next{{.data = folder.path}};
    const Attached again{orThrow(next.open(next.connect(student), "count"))};
    decltype(expected) stored;
    for (const auto& [name, step] : again.debugger().machine().bookmarks()) {
        stored.emplace_back(name, step.value);
    }
    CHECK(stored == expected);
}

TEST_CASE_METHOD(StudentAtWork, "the position is on disk within a second, or at a clean exit") {
    f.letTimePass(1s);
    const std::uint64_t writes = f.metric("store_writes_total");
    for (int count = 0; count < 20; ++count) f.move(client, {.kind = Goal::Kind::step});
    SECTION("a second") {
        f.letTimePass(600ms);
        f.letTimePass(1min);
        CHECK(f.metric("store_writes_total") == writes + 1);
    }
    SECTION("a clean exit") {
        CHECK(f.stop());
    }
    ServiceFixture next{{.data = folder.path}};
    CHECK(next.ask(student, "GET", lab.path + machine).json()["steps"] == 20);
    CHECK(Attached{orThrow(next.open(next.connect(student), ""))}.step() == 20);
}

TEST_CASE_METHOD(StudentAtWork, "a running machine is saved as it goes, and comes back stopped") {
    client.debugger().resume(client, Goal::seek(Step{1ULL << 50U}));
    const std::uint64_t writes = f.metric("store_writes_total");
    f.loop.advance(600ms);
    while (f.metric("store_writes_total") == writes || f.metric("store_waiting") != 0) {
    }

    ServiceFixture next{{.data = folder.path}};
    const Json stored = next.ask(student, "GET", lab.path + machine).json();
    CHECK(stored["steps"] > 0);
    CHECK(stored["state"] == "stopped");
}

TEST_CASE_METHOD(StudentAtWork, "a write that fails is an error, and is made once it can be") {
    failWrites(true);
    CHECK_THAT(f.edit(client, counterCell, 7).error().message, contains("no room"));
    CHECK_THAT(f.launch(connection, "another").error().message, contains("no room"));
    CHECK(lab.tryToJoin("student-2").status == 503);
    CHECK(lab.ask(student, "PUT", machine + "/source", {{"source", "Halt"}, {"revision", 0}})
              .status == 503);
    CHECK(lab.ask(student, "GET", machine)["source"] == counter);
    CHECK(orThrow(f.list(connection)).size() == 1);
    f.letTimePass(1s);

    failWrites(false);
    f.letTimePass(1s);
    CHECK(lab.tryToJoin("student-2").status == 201);
    ServiceFixture next{{.data = folder.path}};
    CHECK(Attached{orThrow(next.open(next.connect(student), ""))}.read(counterCell) == 7);
}

TEST_CASE_METHOD(StudentAtWork, "while nothing can be saved, the daemon says so and goes on") {
    CHECK(f.ask(visitor(), "GET", "/readyz").status == 200);
    failWrites(true);
    f.move(client, Goal::seek(Step{40}));
    f.letTimePass(2s);
    CHECK(f.ask(visitor(), "GET", "/readyz").status == 503);
    CHECK(f.send({visitor(), "GET", "/readyz", {{"unready", "404"}}}).status == 404);
    CHECK(Attached{orThrow(f.open(f.connect(lab.staff), "count"))}.step() == 40);

    SECTION("until it can") {
        failWrites(false);
        CHECK(f.ask(visitor(), "GET", "/readyz").status == 200);
        CHECK(f.stop());
    }
    SECTION("and names what is lost when it stops") {
        CHECK_THAT(f.stop().error().message,
                   contains("'count'") && contains("student-1") && contains("no room"));
    }
}

TEST_CASE_METHOD(StudentAtWork, "a lab that cannot be marked as taken can still be read") {
    f.move(client, Goal::seek(Step{40}));
    CHECK(f.stop());
    Sqlite{folder.path + "/steplab.db"}.script(
        "CREATE TRIGGER no_room BEFORE UPDATE ON labs BEGIN SELECT RAISE(FAIL, 'no room'); END");
    ServiceFixture next{{.data = folder.path}};
    CHECK(Attached{orThrow(next.open(next.connect(student), ""))}.step() == 40);
    CHECK(next.metric("store_failures_total") == 1);
}

TEST_CASE_METHOD(StudentAtWork, "a launch that is refused leaves the old program and its past") {
    f.move(client, Goal::seek(Step{40}));
    failWrites(true);
    CHECK_FALSE(f.launch(connection, "count", "Halt\n"));
    CHECK(client.step() == 40);
}

TEST_CASE_METHOD(StudentAtWork, "a launch's error is on disk by the time that it is answered") {
    const std::string name = GENERATE("count", "new");
    launchWithTypo(name);
    f.loop.runUntil([&] { return hasFailed(); });

    ServiceFixture next{{.data = folder.path}};
    const Json newest = next.ask(lab.staff, "GET", lab.path + "/machines").json().back();
    CHECK(newest["name"] == name);
    CHECK(newest["state"] == "error");
}

TEST_CASE_METHOD(StudentAtWork, "a store that hangs delays a launch's error by only a second") {
    f.letTimePass(1s);
    Sqlite other{folder.path + "/steplab.db"};
    other.script("BEGIN IMMEDIATE");
    launchWithTypo("new");
    const auto hasFailedAfter = [&](std::chrono::milliseconds time) {
        f.loop.advance(time);
        while (f.loop.turn()) {
        }
        return hasFailed();
    };
    CHECK_FALSE(hasFailedAfter(0s));
    CHECK(hasFailedAfter(1s));

    other.script("COMMIT");
    f.drainStore();
    CHECK(lab.ask(lab.staff, "GET", "/machines").json().back()["state"] == "error");
}

TEST_CASE_METHOD(StudentAtWork, "a step of a large program writes little") {
    const std::string large = counterOfSize(900'000);
    CHECK(f.launch(connection, "count", large));
    f.letTimePass(1s);
    const std::uint64_t before = f.metric("store_written_bytes_total");
    f.move(client, {.kind = Goal::Kind::step});
    CHECK(f.edit(client, counterCell, 7));
    const std::uint64_t written = f.metric("store_written_bytes_total") - before;
    CHECK(before > large.size());
    CHECK(written > 0);
    CHECK(written < 16'000);
}

TEST_CASE_METHOD(StudentAtWork, "a daemon that has lost a lab closes its connections") {
    ServiceFixture next{{.data = folder.path}};
    Attached there{orThrow(next.open(next.connect(student), ""))};
    CHECK(next.edit(there, counterCell, 1));

    SECTION("at its next write") {
        CHECK_THAT(f.edit(client, counterCell, 2).error().message, contains("another server"));
    }
    SECTION("within a second, if it writes nothing") {
        f.letTimePass(1s);
    }
    CHECK_THAT(connection.eviction->value(), contains("another server"));
    CHECK(f.metric("labs_held") == 0);
    // Asked again, it takes the lab back as the other daemon left it.
    CHECK(Attached{orThrow(f.open(f.connect(student), ""))}.read(counterCell) == 1);
}

TEST_CASE_METHOD(StudentAtWork, "a damaged history is said to be, and the text survives it") {
    f.service.reset();
    Sqlite{folder.path + "/steplab.db"}.script(
        "UPDATE records SET value = substr(value, 1, 40) WHERE path LIKE 'history/%'");
    ServiceFixture next{{.data = folder.path}};
    const Connection again = next.connect(student);
    CHECK_THAT(next.open(again, "").error().message, contains("damaged"));
    CHECK(next.ask(student, "GET", lab.path + machine)["source"] == counter);
    CHECK(next.launch(again, "count"));
}

TEST_CASE("an unused lab leaves memory, and machines made outside labs are kept") {
    const ScratchFolder folder;
    ServiceFixture f{{.data = folder.path}};
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    CHECK(f.metric("labs_held") == 1);
    f.letTimePass(1h);
    CHECK(f.metric("labs_held") == 0);
    CHECK(lab.ask(student, "GET", "/me")["name"] == "student-1");

    const std::string id =
        f.ask(localUser(), "POST", "/api/machines", {{"name", "a.mas"}, {"source", "Halt"}})["id"];
    CHECK(orThrow(f.launch(f.connect(localUser()), "a.mas"))->summary().id == id);
    ServiceFixture next{{.data = folder.path}};
    CHECK(next.ask(localUser(), "GET", "/api/machines/" + id)["source"] == counter);
}

}  // namespace
}  // namespace steplab::test
