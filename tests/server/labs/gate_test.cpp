#include "server/labs/gate.hpp"

#include "server/labs/token.hpp"
#include "server/store/database.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

struct Classroom {
    ScratchFolder folder;
    ServiceFixture f{{.data = folder.path, .quotas = {.connectionsPerMember = 3}}};
    TestLab lab{f};
    Person student = lab.join("student-1");

    std::string newAdministratorToken() const {
        return orThrow(issueAdministratorToken(*orThrow(openDatabase(folder.path))));
    }
    int statusOf(const std::string& token) const {
        return lab.ask(visitor(token), "GET", "/me").status;
    }
};

Caller inLab(Caller caller, const TestLab& lab) {
    caller.lab = lab.id;
    return caller;
}

TEST_CASE_METHOD(Classroom, "each request of a protocol, against each role") {
    const TestLab other{f};
    const std::string id = lab.createMachine(student, "work")["id"];
    const std::string administrator = newAdministratorToken();
    Caller localWithToken = localUser();
    localWithToken.token = lab.join("student-3").token;

    struct Row {
        const char* role;
        Caller caller;
        bool sees, owns, launches, readsFiles;
    };
    const std::vector<Row> table{
        {"nobody", visitor(), false, false, false, false},
        {"the owner", student, true, true, true, false},
        {"a classmate", lab.join("student-2"), false, false, true, false},
        {"staff", lab.staff, true, false, true, false},
        {"another lab's member", other.join("student-1"), false, false, true, false},
        {"another lab's staff", other.staff, false, false, true, false},
        {"the administrator", visitor(administrator), false, false, true, false},
        {"the administrator, in the lab", inLab(visitor(administrator), lab), true, false, true,
         false},
        {"the local user", localUser(), false, false, true, true},
        {"the local user, in the lab", inLab(localUser(), lab), true, false, true, true},
        {"the local user with a classmate's token", localWithToken, false, false, true, false},
    };
    for (const Row& row : table) {
        INFO(row.role);
        const Connection connection = f.connect(row.caller);
        const auto listed = f.list(connection).value_or(std::vector<MachineSummary>{});
        CHECK((std::ranges::count(listed, id, &MachineSummary::id) == 1) == row.sees);
        CHECK(f.open(connection, "work").has_value() == row.sees);
        CHECK((f.open(connection, "1").map([](auto it) { return it->summary().id; }) == id) ==
              row.sees);
        const auto lease = f.open(connection, id);
        CHECK(lease.has_value() == row.sees);
        CHECK((lease && (*lease)->isOwner()) == row.owns);
        CHECK((lease && (*lease)->kill()) == row.owns);
        CHECK((lease && (*lease)->replace(nullptr, machineOf("marie", counter))) == row.owns);
        CHECK(f.launch(connection, "scratch").has_value() == row.launches);
        CHECK(connection.host->readFile("LICENSE").has_value() == row.readsFiles);
    }
}

TEST_CASE_METHOD(Classroom, "a lab's WebSocket admits only that lab's tokens") {
    const TestLab other{f};
    CHECK(f.admit(inLab(visitor(), lab)).error().status == 401);
    CHECK(f.admit(inLab(visitor(student.token + "0"), lab)).error().status == 401);
    CHECK(f.admit(inLab(other.staff, lab)).error().status == 403);
    CHECK_THAT(f.login(f.connect(inLab(student, lab)), other.staff.token).error().message,
               contains("another lab"));
}

TEST_CASE_METHOD(Classroom, "logging in gives that token's rights and no others") {
    const Connection connection = f.connect(localUser());
    CHECK(f.launch(connection, "local"));
    CHECK_FALSE(f.login(connection, "wrong"));
    CHECK_THAT(f.list(connection).error().message, contains("a token is needed"));

    CHECK(f.login(connection, student.token + "\n"));
    CHECK(connection.host->callerName() == "student-1");
    CHECK(orThrow(f.list(connection)).empty());
    CHECK_FALSE(connection.host->readFile("LICENSE"));
}

TEST_CASE_METHOD(Classroom, "a visitor who never logs in is sent away") {
    const Connection silent = f.connect(visitor());
    const Connection prompt = f.connect(visitor());
    CHECK(f.login(prompt, student.token));
    f.letTimePass(3min);
    CHECK(silent.isEvicted());
    CHECK_FALSE(prompt.isEvicted());
}

TEST_CASE_METHOD(Classroom, "a token's end is the end of its connections, and of no others") {
    const std::string machine = "/machines/" + lab.createMachine(student, "work")["id"];
    const std::string second = lab.ask(student, "POST", "/members/me/devices")["token"];
    const Connection laptop = f.connect(student);
    const Connection gdb = f.connect(visitor());
    CHECK(f.login(gdb, second));
    const Person classmate = lab.join("student-2");
    CHECK(f.login(gdb, classmate.token));
    const Connection bystander = f.connect(classmate);
    CHECK_FALSE(laptop.isEvicted());

    const std::string member = "/members/" + student.id;
    SECTION("reissued") {
        const std::string fresh = lab.ask(lab.staff, "POST", member + "/token")["token"];
        CHECK(lab.ask(visitor(fresh), "GET", machine).status == 200);
    }
    SECTION("revoked") {
        CHECK(lab.ask(lab.staff, "DELETE", member + "/token").json()["revoked"] == true);
        CHECK(lab.ask(lab.staff, "GET", machine).status == 200);
    }
    SECTION("removed") {
        CHECK(lab.ask(lab.staff, "DELETE", member).status == 200);
        CHECK(lab.ask(lab.staff, "GET", machine).status == 404);
    }
    CHECK(laptop.isEvicted());
    CHECK(gdb.isEvicted());
    CHECK_FALSE(bystander.isEvicted());
    CHECK_FALSE(f.list(laptop));
    CHECK(statusOf(student.token) == 401);
    CHECK(statusOf(second) == 401);
}

TEST_CASE_METHOD(Classroom, "a new administrator's token ends the last, while the daemon runs") {
    CHECK(statusOf("admin-") == 401);
    const std::string first = newAdministratorToken();
    const Connection connection = f.connect(visitor(first));
    f.letTimePass(5s);
    CHECK_FALSE(connection.isEvicted());

    CHECK(statusOf(newAdministratorToken()) == 200);
    CHECK(statusOf(first) == 401);
    f.letTimePass(5s);
    CHECK(connection.isEvicted());
}

TEST_CASE_METHOD(Classroom, "failures are limited by address, and lock nobody out") {
    for (int count = 0; count < Throttle::burst; ++count) CHECK(statusOf("guess") == 401);
    CHECK(statusOf("guess") == 429);
    CHECK(lab.ask(visitor(), "POST", "/members", {{"name", "x"}, {"joinCode", "guess"}}).status ==
          429);
    CHECK_THAT(f.login(f.connect(visitor()), "guess").error().message, contains("too many"));

    CHECK(statusOf(student.token) == 200);
    for (int count = 0; count < 30; ++count)
        CHECK(lab.tryToJoin("s" + std::to_string(count)).status == 201);
    CHECK(lab.ask({.token = "guess", .address = "192.0.2.2"}, "GET", "/me").status == 401);
    f.letTimePass(Throttle::refill);
    CHECK(statusOf("guess") == 401);
    CHECK(statusOf("guess") == 429);
}

TEST_CASE("addresses beyond those that are remembered share one allowance") {
    Throttle throttle;
    std::size_t allowed = 0;
    for (std::size_t address = 0; address < Throttle::maxAddresses + 1'000; ++address) {
        if (throttle.allowFailure(std::to_string(address), {})) ++allowed;
    }
    CHECK(allowed == Throttle::maxAddresses + Throttle::burst);
    CHECK(throttle.allowFailure("new", EventLoop::Clock::time_point{2min}));
}

TEST_CASE_METHOD(Classroom, "a member's connections are counted while they last") {
    std::vector<Connection> connections;
    while (connections.size() < 3) connections.push_back(f.connect(student));
    CHECK_THAT(f.admit(student).error().body, contains("quota of 3 connections"));
    connections.pop_back();
    CHECK(f.admit(student));
}

TEST_CASE_METHOD(Classroom, "HTTP connections count too, each once, for whoever used it last") {
    const Connection debugger = f.connect(student);
    const auto askOn = [&](const std::shared_ptr<Reservation>& connection, Caller caller) {
        return f.send({std::move(caller), "GET", lab.path + "/me", {}, {}, {}, connection}).status;
    };
    const std::array open{std::make_shared<Reservation>(), std::make_shared<Reservation>(),
                          std::make_shared<Reservation>()};
    for (const std::size_t index : {0U, 1U, 0U}) CHECK(askOn(open.at(index), student) == 200);
    CHECK(askOn(open[2], student) == 429);
    CHECK(f.admit(student).error().status == 429);
    CHECK(askOn(open[0], lab.staff) == 200);
    CHECK(askOn(open[2], student) == 200);
}

TEST_CASE_METHOD(Classroom, "no token is on disk") {
    const std::string administrator = newAdministratorToken();
    std::string bytes;
    for (const auto& file : std::filesystem::directory_iterator{folder.path})
        bytes += fileBytes(file.path());
    CHECK(bytes.find("student-1") != std::string::npos);
    for (const std::string& token : {student.token, lab.staff.token, administrator}) {
        CHECK(bytes.find(token.substr(token.size() - 16)) == std::string::npos);
    }
}

}  // namespace
}  // namespace steplab::test
