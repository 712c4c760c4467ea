#include "protocols/json/text_codecs.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

struct OneMachine {
    ServiceFixture f;
    TestLab lab{f};
    Person student = lab.join("student-1");
    Connection connection = f.connect(student);
    Answer created = lab.createMachine(student, "count");
    std::string machine = "/machines/" + created["id"];

    Answer save(const std::string& source, const Json& revision) const {
        return lab.ask(student, "PUT", machine + "/source",
                       {{"source", source}, {"revision", revision}});
    }
    Answer upload(const std::string& below, std::map<std::string, std::string> query,
                  std::string bytes) {
        return f.send(
            {lab.staff, "POST", lab.path + below, std::move(query), {}, std::move(bytes)});
    }
};

TEST_CASE_METHOD(OneMachine, "a member lists their own machines, and staff all") {
    Json view = created.json();
    CHECK(view["owner"] == "student-1");
    CHECK(view["isa"] == "marie");
    CHECK(view["path"] == "count.mas");
    CHECK(view["state"] == "stopped");
    CHECK(view["steps"] == 0);
    CHECK(view["url"] == "https://lab.test/labs/" + lab.id + machine);
    CHECK(view["source"] == counter);

    lab.createMachine(lab.join("student-2"), "count");
    view.erase("source");
    CHECK(lab.ask(student, "GET", "/machines").json() == Json::array({view}));
    CHECK(lab.ask(lab.staff, "GET", "/machines").json().size() == 2);
}

TEST_CASE_METHOD(OneMachine, "a machine is not made from what is wrong, nor over another") {
    const Answer broken = lab.createMachine(student, "new", "Halt\n  Lod x");
    CHECK(broken.status == 400);
    CHECK_THAT(broken["error"], contains("new.mas:2:"));
    CHECK(broken.json()["diagnostics"][0]["line"] == 2);

    const auto errorWith = [&](const char* field, const std::string& value) {
        Json body{{"name", "new"}, {"isa", "marie"}, {"source", "Halt"}};
        body[field] = value;
        return lab.ask(student, "POST", "/machines", body)["error"];
    };
    CHECK_THAT(errorWith("isa", "z80"), contains("marie"));
    CHECK_THAT(errorWith("input", "six"), contains("six"));
    CHECK_THAT(errorWith("path", std::string(5'000, 'x')), contains("at most 4096"));
    CHECK(lab.createMachine(student, "count", "Halt")["id"] == created["id"]);
    CHECK(lab.ask(student, "GET", machine)["source"] == counter);
    CHECK(lab.ask(student, "GET", "/machines").json().size() == 1);
}

TEST_CASE_METHOD(OneMachine, "a draft is kept as typed, and leaves the program alone") {
    Attached client{orThrow(f.open(connection, "count"))};
    f.move(client, {.kind = Goal::Kind::step});
    const Json saved = save("Lod x\r\n", 0).json();
    CHECK(saved["revision"] == 1);
    CHECK(saved["state"] == "error");
    CHECK(lab.ask(lab.staff, "GET", machine)["source"] == "Lod x\r\n");
    CHECK(client.step() == 1);
    CHECK(client.debugger().machine().program().source == counter);
    CHECK(save("Halt", 1)["state"] == "stopped");
}

TEST_CASE_METHOD(OneMachine, "a stale revision is refused with the text that won") {
    CHECK(save("Halt / laptop", 0).status == 200);
    for (const int revision : {0, 2}) {
        const Answer stale = save("Halt / phone", revision);
        CHECK(stale.status == 409);
        CHECK(stale["source"] == "Halt / laptop");
        CHECK(stale.json()["revision"] == 1);
    }
    for (const Json& revision : {Json{}, Json(-1), Json(1.5), Json("1")})
        CHECK(save("", revision).status == 400);
}

TEST_CASE_METHOD(OneMachine, "a launch or a restart raises the revision only with a new text") {
    const auto revision = [&] { return lab.ask(student, "GET", machine).json()["revision"]; };
    save("Halt\r\n", 0);
    const auto lease = orThrow(f.launch(connection, "count", "Halt\n"));
    CHECK(revision() == 1);
    save("Halt / not launched", 1);
    CHECK(lease->replace(nullptr, machineOf("marie", "Halt\n")));
    CHECK(f.failToLaunch(connection, "count", "Lod"));
    CHECK(revision() == 2);

    CHECK(lease->replace(nullptr, machineOf("marie", counter)));
    CHECK(revision() == 3);
    CHECK(f.launch(connection, "count", "Clear\nHalt\n"));
    CHECK(revision() == 4);
}

TEST_CASE_METHOD(OneMachine, "a machine may begin as a draft, and be renamed") {
    const Answer draft =
        lab.ask(student, "POST", "/machines",
                {{"name", "new"}, {"isa", "marie"}, {"source", "Halt"}, {"draft", true}});
    const std::string path = "/machines/" + draft["id"];
    CHECK(draft["state"] == "draft");
    CHECK_THAT(f.open(connection, "new").error().message, contains("not been launched"));
    CHECK(lab.ask(student, "GET", path + "/export").status == 409);

    CHECK(lab.ask(student, "PATCH", path, {{"name", "count"}}).status == 409);
    CHECK(lab.ask(student, "PATCH", path, {{"name", "better"}})["name"] == "better");
    CHECK(orThrow(f.launch(connection, "better"))->summary().id == draft["id"]);
}

TEST_CASE_METHOD(OneMachine, "of two machines that are given one name at once, one is refused") {
    const std::string other = "/machines/" + lab.createMachine(student, "other")["id"];
    const auto first = f.start({student, "PATCH", lab.path + machine, {}, {}, R"({"name": "x"})"});
    const auto second = f.start({student, "PATCH", lab.path + other, {}, {}, R"({"name": "x"})"});
    CHECK(f.finish(first).status == 200);
    CHECK(f.finish(second).status == 409);
}

TEST_CASE_METHOD(OneMachine, "deleting a machine closes it for its clients") {
    Attached client{orThrow(f.open(connection, "count"))};
    client.debugger().resume(client, {.kind = Goal::Kind::run});
    CHECK(lab.ask(lab.staff, "DELETE", machine)["source"] == counter);
    CHECK(client.closed == "Staff deleted the machine.");
    CHECK(lab.ask(student, "GET", machine).status == 404);
}

TEST_CASE_METHOD(OneMachine, "an exported machine is imported with its history") {
    Attached client{orThrow(f.open(connection, "count"))};
    f.move(client, Goal::seek(Step{400}));
    lab.ask(student, "PATCH", machine, {{"name", "../a\"é"}});
    const Answer file = lab.ask(student, "GET", machine + "/export");
    CHECK(file.headers.at("Content-Disposition") ==
          "attachment; filename=\".._a___.steplab\"; filename*=UTF-8''.._a%22%C3%A9.steplab");

    const Json imported = upload("/machines/import", {{"name", "report"}}, file.body).json();
    CHECK(imported["owner"] == "Staff");
    CHECK(imported["steps"] == 400);
    CHECK(imported["source"] == counter);
    Attached ta{orThrow(f.open(f.connect(lab.staff), "report"))};
    f.move(ta, Goal::seek(Step{40}));
    CHECK(ta.read(counterCell) == 10);

    CHECK_THAT(upload("/machines/import", {}, file.body.substr(0, 99))["error"],
               contains("damaged"));
    CHECK_THAT(upload("/machines/import", {}, counter)["error"],
               contains("not an exported machine"));
}

TEST_CASE_METHOD(OneMachine, "a file of any kind becomes text that can be edited") {
    const auto open = [&](const char* path, const std::string& bytes, const Json& isa = {}) {
        return lab.ask(student, "POST", "/machines",
                       {{"name", path},
                        {"sourceBase64", json::encodeBase64(bytes)},
                        {"isa", isa},
                        {"draft", true}});
    };
    CHECK(open("a.mas", {"\xff\xfeL\0o\0d\0\r\0\n\0", 12})["source"] == "Lod\n");
    const Answer image = open("b.bin", {"\x00\x70\x00\x70", 4}, "marie");
    CHECK_THAT(image["source"], contains("Halt"));
    CHECK(image["path"] == "b.mas");
    CHECK(image["state"] == "draft");
    CHECK(open("c.mas", {"%PDF-1.7\n\0\0\1\2", 13}).status == 400);
    CHECK(open("d.txt", "What is this?").status == 400);
}

}  // namespace
}  // namespace steplab::test
