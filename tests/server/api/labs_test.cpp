#include "core/isa/registry.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

struct OneLab {
    ServiceFixture f{{.quotas = {.membersPerLab = 5}}};
    TestLab lab{f};

    Answer roster(std::string bytes, std::map<std::string, std::string> query = {}) {
        return f.send(
            {lab.staff, "POST", lab.path + "/roster", std::move(query), {}, std::move(bytes)});
    }
};

TEST_CASE_METHOD(OneLab, "a new lab comes with its links, and shows its code only to staff") {
    const std::string page = "https://lab.test/labs/" + lab.id;
    CHECK(lab.created["joinLink"] == page + "#join=" + lab.created["joinCode"]);
    CHECK(lab.created["staffLink"] == page + "#token=" + lab.staff.token);
    CHECK(f.ask(localUser(), "GET", "/api/labs").json().at(0)["id"] == lab.id);
    CHECK(lab.ask(lab.staff, "GET", "")["joinLink"] == lab.created["joinLink"]);
    CHECK(lab.ask(lab.join("student-1"), "GET", "").json() ==
          Json{{"id", lab.id}, {"name", "Lab 1"}, {"open", true}});
}

TEST_CASE_METHOD(OneLab, "a name that is taken gives nobody that member's work") {
    lab.join("Student 1");
    for (const char* name :
         {"Student 1", " student  1", "Stu\u200bdent 1", "staff", "Administrator"}) {
        const Answer refused = lab.tryToJoin(name);
        CHECK(refused.status == 409);
        CHECK(refused.json().size() == 1);
    }
}

TEST_CASE_METHOD(OneLab, "of two who join under one name at once, one is refused") {
    const Json body{{"name", "student-1"}, {"joinCode", lab.created["joinCode"]}};
    std::vector<int> statuses;
    for (int count = 0; count < 2; ++count) {
        f.service->handle(
            {visitor(), "POST", lab.path + "/members", {}, {}, body.dump()},
            [&](const HttpResponse& response) { statuses.push_back(response.status); });
    }
    f.loop.runUntil([&] { return statuses.size() == 2; });
    CHECK(statuses == std::vector{201, 409});
}

TEST_CASE_METHOD(OneLab, "staff close joining, change the code, and add people themselves") {
    CHECK(lab.ask(localUser(), "POST", "/members", {{"name", "a"}, {"joinCode", "wrong"}}).status ==
          403);
    lab.ask(lab.staff, "PATCH", "", {{"open", false}});
    CHECK_THAT(lab.tryToJoin("student-1")["error"], contains("closed"));
    const Answer ta = lab.ask(lab.staff, "POST", "/members", {{"name", "ta"}, {"role", "staff"}});
    CHECK(
        lab.ask(lab.staff, "POST", "/members", {{"name", "a"}, {"role", "administrator"}}).status ==
        400);

    std::string code = lab.ask(visitor(ta["token"]), "PATCH", "",
                               {{"open", true}, {"newJoinCode", true}})["joinCode"];
    CHECK_THAT(lab.tryToJoin("student-1")["error"], contains("code is wrong"));
    std::ranges::transform(code, code.begin(), toupper);
    CHECK(lab.ask(visitor(), "POST", "/members",
                  {{"name", "a"}, {"joinCode", code}, {"role", "staff"}})
              .status == 403);
    CHECK(lab.ask(visitor(), "POST", "/members",
                  {{"name", "a"}, {"joinCode", code.insert(8, "-") + ' '}})
              .status == 201);
}

TEST_CASE_METHOD(OneLab, "a full lab refuses a member, and a roster as a whole") {
    CHECK_THAT(roster("a\nb\nc\nd\ne\n")["error"], contains("quota is 5 members"));
    CHECK(roster("a\nb\nc\nd\n").json().size() == 4);
    CHECK(lab.tryToJoin("e").status == 429);
}

TEST_CASE_METHOD(OneLab, "a roster gives personal links, and again only to those who are new") {
    const Person early = lab.join("Early Bird");
    const Json first = roster("name,id\nearly bird,1\nStudent,2\nStudent,3\n").json();
    CHECK(first[0]["id"] == early.id);
    CHECK(first[0]["token"].is_null());
    const std::string token = first[2]["token"];
    CHECK(first[2]["link"] == "https://lab.test/labs/" + lab.id + "#token=" + token);

    const Answer again = roster("name,id\nStudent Three,3\n=1+1,4\n", {{"format", "csv"}});
    CHECK_THAT(again.body, contains("\nStudent,3,\n'=1+1,4,https://lab.test/labs/"));
    CHECK(lab.ask(visitor(token), "GET", "/me")["reference"] == "3");
}

TEST_CASE_METHOD(OneLab, "the class list shows who is stuck, and how") {
    const Person student = lab.join("student-1");
    const Connection connection = f.connect(student);
    const auto row = [&] { return lab.ask(lab.staff, "GET", "/class").json().at(1); };
    const auto after = [&](const char* source, Goal::Kind kind) {
        Attached client{orThrow(f.launch(connection, "work", source))};
        f.move(client, {.kind = kind});
        return row()["machines"][0];
    };
    CHECK(after(counter, Goal::Kind::step)["state"] == "stopped");
    CHECK(after("Halt", Goal::Kind::run)["state"] == "halted");
    CHECK(after("Input\nHalt", Goal::Kind::run)["state"] == "waiting");
    CHECK(after("loop, Jump loop", Goal::Kind::run)["state"] == "loop");
    const Json fault = after("HEX F000", Goal::Kind::run);
    CHECK(fault["state"] == "fault");
    CHECK_THAT(fault["message"].get<std::string>(), contains("cannot execute"));

    CHECK(f.failToLaunch(connection, "work", "Halt\nLod x\n"));
    CHECK(row()["machines"][0]["state"] == "error");
    CHECK_THAT(row()["machines"][0]["message"].get<std::string>(), contains("line 2"));

    Attached client{orThrow(f.launch(connection, "work"))};
    client.debugger().resume(client, {.kind = Goal::Kind::run});
    CHECK(row()["machines"][0]["state"] == "running");
    CHECK(row()["machines"][0]["clients"] == Json{"test"});
    CHECK(row()["online"] == true);
}

TEST_CASE("a large class is listed whole and in order, over many turns of the loop") {
    ServiceFixture f;
    const TestLab lab{f};
    std::string roster = "name\n";
    for (int number = 1'199; number >= 1'000; --number)
        roster += "student-" + std::to_string(number) + '\n';
    f.send({lab.staff, "POST", lab.path + "/roster", {}, {}, roster});

    const auto answer = f.start({lab.staff, "GET", lab.path + "/class"});
    int turns = 0;
    while (f.loop.turn()) ++turns;
    CHECK(turns > 10);
    const Json rows = f.finish(answer).json();
    CHECK(rows.size() == 201);
    CHECK(rows[1]["name"] == "student-1000");
    CHECK(rows[200]["name"] == "student-1199");
}

TEST_CASE("a long answer is made as it is read, and ends when its reader's token does") {
    ServiceFixture f;
    const TestLab lab{f};
    std::string roster = "name\n";
    for (int number = 0; number < 1'000; ++number) roster += "s" + std::to_string(number) + '\n';
    f.send({lab.staff, "POST", lab.path + "/roster", {}, {}, roster});
    const std::string staff = lab.ask(lab.staff, "GET", "/me")["id"];

    const auto first = f.loop.await<HttpResponse>([&](auto respond) {
        f.service->handle({lab.staff, "GET", lab.path + "/members"}, respond);
    });
    CHECK(first.body.size() < smallMessageBytes);
    lab.ask(localUser(), "DELETE", "/members/" + staff + "/token");
    const auto second = f.loop.await<HttpResponse>(first.readMore);
    CHECK(second.status == 401);
    CHECK_FALSE(second.readMore);
}

TEST_CASE_METHOD(OneLab, "a raised hand keeps its place and its machine until it is lowered") {
    const Person student = lab.join("student-1");
    const std::string machine = lab.createMachine(student, "oldest")["id"];
    for (const char* name : {"a", "b", "c", "d"}) lab.createMachine(student, name);
    const Json first = lab.ask(student, "PUT", "/members/me/hand").json()["hand"];
    lab.ask(student, "PUT", "/members/me/hand", {{"machine", machine}, {"note", "Help"}});

    const Json row = lab.ask(lab.staff, "GET", "/class").json().at(1);
    CHECK(row["hand"] == Json{{"since", first["since"]}, {"machine", machine}, {"note", "Help"}});
    CHECK(row["machineCount"] == 5);
    CHECK(row["machines"].size() == 4);
    CHECK(row["machines"].back()["id"] == machine);
    CHECK(lab.ask(student, "PUT", "/members/me/hand", {{"note", std::string(1'001, 'x')}}).status ==
          400);
    CHECK(
        lab.ask(lab.join("student-2"), "PUT", "/members/me/hand", {{"machine", machine}}).status ==
        404);

    lab.ask(lab.staff, "DELETE", "/members/" + student.id + "/hand");
    CHECK(lab.ask(student, "GET", "/me").json()["hand"].is_null());
}

TEST_CASE_METHOD(OneLab, "no limit ends a link") {
    const Person student = lab.join("student-1");
    const Caller oldest = visitor(lab.ask(student, "POST", "/members/me/sign-in")["token"]);
    for (int browser = 2; browser <= 17; ++browser) {
        CHECK(lab.ask(student, "POST", "/members/me/sign-in").status == 201);
    }
    CHECK(lab.ask(oldest, "GET", "/me").status == 401);

    for (int link = 2; link <= 256; ++link) {
        REQUIRE(lab.ask(student, "POST", "/members/me/devices").status == 201);
    }
    CHECK(lab.ask(student, "POST", "/members/me/devices").status == 429);
    CHECK(lab.ask(student, "GET", "/me").status == 200);
}

TEST_CASE_METHOD(OneLab, "signing out ends one browser's token, and on request its link") {
    const Person student = lab.join("student-1");
    const auto signIn = [&] {
        return visitor(lab.ask(student, "POST", "/members/me/sign-in")["token"]);
    };
    const auto works = [&](const Caller& caller) {
        return lab.ask(caller, "GET", "/me").status == 200;
    };
    const Caller shared = signIn();
    const Caller laptop = signIn();
    const Connection page = f.connect(shared);

    SECTION("alone") {
        CHECK(lab.ask(shared, "POST", "/members/me/sign-out").status == 200);
        CHECK(works(student));
        CHECK(works(laptop));
    }
    SECTION("with its link") {
        const Answer out = lab.ask(shared, "POST", "/members/me/sign-out", {{"replaceLink", true}});
        CHECK_FALSE(works(student));
        CHECK(works(visitor(out["token"])));
        CHECK(works(laptop));
    }
    SECTION("and revoking ends them all") {
        lab.ask(lab.staff, "DELETE", "/members/" + student.id + "/token");
        CHECK_FALSE(works(laptop));
    }
    CHECK_FALSE(works(shared));
    CHECK(page.isEvicted());
}

TEST_CASE_METHOD(OneLab, "a deleted lab is gone with its connections") {
    const Person student = lab.join("student-1");
    const Connection connection = f.connect(student);
    CHECK(lab.ask(lab.staff, "DELETE", "").status == 200);
    CHECK_THAT(connection.eviction->value(), contains("deleted"));
    CHECK(lab.ask(student, "GET", "/me").status == 401);
    CHECK(lab.tryToJoin("student-2").status == 404);
    CHECK(f.ask(localUser(), "GET", "/api/labs").json().empty());
}

TEST_CASE_METHOD(OneLab, "a malformed request is told what is wrong with it") {
    const auto error = [&](std::string body) {
        const Answer answer = f.send({localUser(), "POST", "/api/labs", {}, {}, std::move(body)});
        CHECK(answer.status == 400);
        return answer["error"];
    };
    CHECK_THAT(error("{"), contains("not JSON"));
    CHECK_THAT(error(std::string(100'000, '[')), contains("not JSON"));
    CHECK_THAT(error("[]"), contains("object"));
    CHECK_THAT(error(""), contains("`name` must be a string"));
    CHECK_THAT(error(R"({"name": 7})"), contains("`name` must be a string"));
    CHECK_THAT(error(R"({"name": " "})"), contains("empty"));

    CHECK(f.ask(localUser(), "PUT", "/api/labs").headers.at("Allow") == "POST, GET");
    for (const char* path :
         {"/api", "/api/labs//me", "/api/labs/'/me", "/api/labs/aaaaaaaaaa", "/api/isas/x"}) {
        CHECK(f.ask(localUser(), "GET", path).status == 404);
    }
}

TEST_CASE_METHOD(OneLab, "every ISA is listed, and every example makes a machine") {
    const Json isas = f.ask(visitor(), "GET", "/api/isas").json();
    CHECK(isas.size() == allIsas().size());
    CHECK(isas[0]["extension"] == ".mas");
    const Json examples = f.ask(visitor(), "GET", "/api/examples").json();
    CHECK(examples.size() > isas.size());
    for (Json example : examples) {
        example["name"] = example["path"];
        CHECK(lab.ask(lab.staff, "POST", "/machines", example)["state"] == "stopped");
    }
}

}  // namespace
}  // namespace steplab::test
