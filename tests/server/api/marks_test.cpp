#include "server/store/sqlite.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

constexpr const char* echoes = "Input\nOutput\nHalt";
constexpr const char* printsSeven = "Load n\nOutput\nHalt\nn, DEC 7";
constexpr const char* printsZero = "Output\nHalt";
constexpr const char* neverHalts = "again, Jump again";

std::string echoCase(int value, const std::string& more = "") {
    const std::string text = std::to_string(value);
    return "[[case]]\nname = 'echo " + text + "'\ninput = [" + text + "]\noutput = [" + text +
           "]\n" + more;
}

/// A lab with the exercise `echo`, which has the cases 7 and 8 until a test publishes others.
struct MarkedLab {
    ScratchFolder folder;
    ServiceFixture f{{.data = folder.path}};
    TestLab lab{f};
    Person student = lab.join("student-1");
    std::string id = publish(echoCase(7) + echoCase(8))["id"];
    std::string exercise = "/exercises/" + id;

    Answer publish(const std::string& text, const Json& files = Json::object()) const {
        const Json upload{
            {"name", "echo"}, {"exercise", "isa = 'marie'\n" + text}, {"files", files}};
        Answer answer = lab.ask(lab.staff, "POST", "/exercises", upload);
        REQUIRE(answer.status == 201);
        return answer;
    }
    Answer check(const Person& who, const char* source) const {
        return lab.ask(who, "POST", exercise + "/checks", {{"source", source}});
    }
    Json scoreNow(const Person& who) const {
        return lab.ask(who, "GET", "/scores").json()["members"][0]["scores"][id];
    }
    Json regradedScore(const Person& who) const {
        while (mistakes()["regrading"] != 0) {
        }
        return scoreNow(who);
    }
    Json mistakes() const { return lab.ask(lab.staff, "GET", exercise + "/mistakes").json(); }
    Answer staffGet(const std::string& below, std::map<std::string, std::string> query) {
        return f.send({lab.staff, "GET", lab.path + below, std::move(query)});
    }
    Answer extend(const Person& who, const char* due) const {
        return lab.ask(lab.staff, "PUT", exercise + "/extensions/" + who.id, {{"due", due}});
    }
    void holdRegrading() { f.loop.hold(lab.id + "/regrading"); }
    /// Ends the daemon without a word, runs some SQL on its store, and starts another.
    void crash(const std::string& sql = "") {
        f.service.reset();
        f.loop.hold(std::nullopt);
        Sqlite{folder.path + "/steplab.db"}.script(sql);
        f.service = orThrow(makeService(f.loop, {.data = folder.path}));
    }
};

TEST_CASE_METHOD(MarkedLab, "only a change of cases makes a new version") {
    const std::string sweep = "[[sweep]]\nname = 'all'\nreference = 'r.mas'\ninput = [[0, 3]]\n";
    const Json files{{"r.mas", echoes}, {"s.mas", "Halt"}};
    const auto isSame = [&](const std::string& text, const Json& with) {
        const std::string version = publish(echoCase(7) + sweep, files)["version"];
        return publish(text, with)["version"] == version;
    };
    CHECK(isSame(
        "title = 'Echo'\ndescription = 'Print it.'\nstarter = 's.mas'\n" + echoCase(7) + sweep,
        files));
    CHECK(isSame("due = 2999-01-01T00:00:00Z\nmax_checks = 3\n" + echoCase(7) + sweep, files));
    CHECK(isSame("# A remark.\n[[case]]\noutput = [ 7 ]\ninput = [7]\nname = \"echo 7\"\n" + sweep,
                 files));
    CHECK(isSame(echoCase(7) + sweep, {{"r.mas", std::string{"/ The answer.\n"} + echoes}}));

    CHECK_FALSE(isSame(echoCase(8) + sweep, files));
    CHECK_FALSE(isSame(echoCase(7, "points = 2\n") + sweep, files));
    CHECK_FALSE(isSame("max_steps = 50\n" + echoCase(7) + sweep, files));
    CHECK_FALSE(isSame(echoCase(7) + sweep, {{"r.mas", "Input\nClear\nOutput\nHalt"}}));
}

TEST_CASE_METHOD(MarkedLab, "an experiment after a change of the task's words costs no marks") {
    CHECK(check(student, echoes).json()["score"] == 2);
    publish("description = 'One word more.'\n" + echoCase(7) + echoCase(8));
    CHECK(scoreNow(student)["outdated"] == false);
    CHECK(check(student, printsZero).json()["score"] == 0);
    CHECK(scoreNow(student)["score"] == 2);
}

TEST_CASE_METHOD(MarkedLab, "other cases regrade every attempt, and each member keeps their best") {
    for (const char* source : {printsZero, printsSeven, neverHalts}) check(student, source);
    REQUIRE(scoreNow(student)["score"] == 1);
    holdRegrading();
    publish(echoCase(0, "points = 5\n"));

    CHECK(scoreNow(student)["outdated"] == true);
    CHECK_THAT(staffGet("/scores", {{"format", "csv"}}).body,
               contains("student-1,,1 (outdated),1 (outdated)"));
    CHECK(staffGet(exercise + "/submissions", {}).json().at(0)["outdated"] == true);
    CHECK(mistakes()["regrading"] == 1);
    SECTION("also if they check meanwhile") {
        CHECK(check(student, printsSeven).json()["score"] == 0);
        CHECK(scoreNow(student)["outdated"] == true);
        f.loop.hold(std::nullopt);
    }
    SECTION("also if the daemon is killed first") {
        crash();
    }

    const Json score = regradedScore(student);
    CHECK(score["score"] == 5);
    CHECK(score["maxScore"] == 5);
    CHECK(score["outdated"] == false);
    CHECK(staffGet(exercise + "/submissions", {}).json().at(0)["source"] == printsZero);
    const Json all = staffGet(exercise + "/submissions", {{"all", "true"}}).json();
    CHECK(all.size() == score["checks"]);
    CHECK(all.at(0)["score"] == 5);
    CHECK(all.at(1)["score"] == 0);
    CHECK(all.at(1)["maxScore"] == 5);
}

TEST_CASE_METHOD(MarkedLab, "a member gets their latest report again, and a regraded one later") {
    publish(echoCase(7) + echoCase(8, "hidden = true\n"));
    const auto latest = [&] { return lab.ask(student, "GET", exercise + "/checks/latest"); };
    CHECK(latest().status == 404);
    Json report = check(student, printsSeven).json();
    report["source"] = printsSeven;
    report["path"] = "program";
    crash();
    CHECK(latest().json() == report);

    const std::string version = publish(echoCase(7, "points = 3\n"))["version"];
    regradedScore(student);
    CHECK(latest().json()["score"] == 3);
    CHECK(latest()["version"] == version);
}

TEST_CASE_METHOD(MarkedLab, "regrading reads a member's checks a page at a time") {
    check(student, printsZero);
    const std::string large = counterOfSize(100'000);
    for (int round = 0; round < 4; ++round) check(student, large.c_str());
    publish(echoCase(0));
    CHECK(regradedScore(student)["score"] == 1);
    CHECK(scoreNow(student)["checks"] == 5);
    CHECK(mistakes()["solved"] == 1);
}

TEST_CASE_METHOD(MarkedLab, "a member whose checks take long is regraded over several turns") {
    for (const char* source : {printsSeven, printsZero, neverHalts}) check(student, source);
    f.loop.tick = std::chrono::seconds{3};
    publish(echoCase(0));
    CHECK(regradedScore(student)["score"] == 1);
    CHECK(mistakes()["solved"] == 1);
}

TEST_CASE_METHOD(MarkedLab, "an extension never makes a due time earlier") {
    CHECK(extend(student, "2002-01-01T00:00:00Z").status == 409);
    publish("due = 2001-01-01T00:00:00Z\n" + echoCase(7));
    CHECK(extend(student, "2000-01-01T00:00:00Z").status == 409);
    CHECK(extend(student, "2002-01-01T00:00:00Z").status == 200);
    publish(GENERATE("", "due = 2999-01-01T00:00:00Z\n") + echoCase(7));
    CHECK(check(student, echoes).json()["late"] == false);
    CHECK(lab.ask(student, "GET", "/scores").json()["members"][0]["extensions"].empty());
}

TEST_CASE_METHOD(MarkedLab, "a best check that an earlier release dropped counts again") {
    check(student, echoes);
    check(student, printsZero);
    crash(
        "UPDATE records SET value = CAST(json_set(json_remove(CAST(value AS TEXT), '$.due'), "
        "'$.score', 0, '$.best', 2) AS BLOB) WHERE path LIKE 'standing/%'");
    CHECK(regradedScore(student)["score"] == 2);
}

TEST_CASE_METHOD(MarkedLab, "a late check earns nothing, unless its member gets an extension") {
    const Person other = lab.join("student-2");
    publish("due = 2001-01-01T00:00:00-05:00\n" + echoCase(7) + echoCase(8));
    for (const Person& who : {student, other}) {
        const Json report = check(who, echoes).json();
        CHECK(report["score"] == 2);
        CHECK(report["late"] == true);
        CHECK(scoreNow(who)["score"] == 0);
        CHECK(scoreNow(who)["late"] == true);
    }
    CHECK(check(lab.staff, echoes).json()["late"] == false);
    CHECK(staffGet(exercise + "/submissions", {}).json().at(0)["late"] == true);

    for (const char* wrong : {"tomorrow", "2999-01-01", "2999-01-01T00:00:00", "1\nx = 2"}) {
        CHECK_THAT(extend(student, wrong)["error"], contains("2027-02-01T23:59:00-05:00"));
    }
    CHECK(extend(student, "2999-01-01T00:00:00-05:00")["due"] == "2999-01-01T05:00:00.000Z");
    crash();
    CHECK(regradedScore(student)["score"] == 2);
    CHECK(scoreNow(student)["late"] == false);
    CHECK(scoreNow(other)["score"] == 0);
    CHECK(check(student, echoes).json()["late"] == false);
    CHECK(lab.ask(student, "GET", "/scores").json()["members"][0]["extensions"][id] ==
          "2999-01-01T05:00:00.000Z");

    CHECK(lab.ask(lab.staff, "DELETE", exercise + "/extensions/" + student.id).status == 200);
    CHECK(regradedScore(student)["score"] == 0);
    publish(echoCase(7) + echoCase(8));
    CHECK(regradedScore(other)["score"] == 2);
}

TEST_CASE_METHOD(MarkedLab, "a member has only so many checks, and staff any number") {
    publish("max_checks = 2\n" + echoCase(7));
    CHECK(check(student, echoes).status == 200);
    // Both of these pass the first look at the cap before either is stored.
    const HttpRequest request{student, "POST", lab.path + exercise + "/checks",
                              {},      {},     Json{{"source", printsZero}}.dump()};
    const auto second = f.start(request);
    const auto third = f.start(request);
    CHECK(f.finish(second).status == 200);
    CHECK(f.finish(third).status == 429);
    CHECK_THAT(check(student, echoes)["error"], contains("allows 2 checks"));
    CHECK(scoreNow(student)["score"] == 1);
    for (int round = 0; round < 3; ++round) CHECK(check(lab.staff, echoes).status == 200);
}

TEST_CASE_METHOD(MarkedLab, "staff see the class by failing case and wrong answer") {
    publish(echoCase(7) + echoCase(8, "hidden = true\n"));
    const auto stuckWith = [&](const char* name, const char* source) {
        Person who = lab.join(name);
        check(who, source);
        return who;
    };
    const Person longest = stuckWith("a", neverHalts);
    stuckWith("b", printsSeven);
    stuckWith("c", printsZero);
    const Person sharing = stuckWith("d", "/ Another text.\nLoad k\nOutput\nHalt\nk, DEC 7");
    stuckWith("e", "Lod x");
    stuckWith("f", "Clear\nagain, Jump again");
    check(stuckWith("g", echoes), printsZero);
    check(lab.staff, printsZero);
    const Json since = mistakes()["groups"][0]["members"][0]["since"];
    check(longest, neverHalts);

    const Json view = mistakes();
    CHECK(view["solved"] == 1);
    CHECK(view["notStarted"] == 1);
    std::vector<std::string> groups;
    for (const Json& group : view["groups"]) {
        std::string& line = groups.emplace_back(group["case"].dump() + ' ');
        for (const Json& member : group["members"]) line += member["name"].get<std::string>();
    }
    CHECK(groups ==
          std::vector<std::string>{R"("echo 7" af)", R"("echo 8" bd)", R"("echo 7" c)", "null e"});
    CHECK(view["groups"][0]["members"][0]["since"] == since);
    CHECK(view["groups"][0]["summary"] == "With input 7, the program is in an endless loop.");
    CHECK(view["groups"][1]["hidden"] == true);
    CHECK_THAT(view["groups"][1]["summary"].get<std::string>(), contains("but it was 7"));

    const Answer one = lab.ask(lab.staff, "GET", exercise + "/mistakes/" + sharing.id);
    CHECK_THAT(one["source"], contains("Another text"));
    CHECK(one.json()["launch"]["input"] == "8");
    CHECK(one.json().contains("cause"));

    publish(echoCase(7));
    regradedScore(sharing);
    CHECK(mistakes()["solved"] == 3);
    CHECK(lab.ask(lab.staff, "GET", exercise + "/mistakes/" + sharing.id).status == 404);
}

TEST_CASE_METHOD(MarkedLab, "a program is tied to its exercise by id") {
    const Answer namesake = lab.createMachine(student, "echo");
    CHECK(namesake.json()["exercise"].is_null());
    const std::string work =
        "/machines/" + lab.ask(student, "POST", "/machines",
                               {{"name", "a.mas"}, {"source", "Halt"}, {"exercise", id}})["id"];
    CHECK(lab.ask(student, "PATCH", work, {{"name", "mine"}})["exercise"] == id);
    CHECK(lab.ask(student, "PATCH", work, {{"exercise", "echo"}}).status == 400);
    crash();
    CHECK(lab.ask(student, "GET", work)["exercise"] == id);
    CHECK(lab.ask(student, "GET", "/machines/" + namesake["id"]).json()["exercise"].is_null());
    CHECK(lab.ask(student, "PATCH", work, {{"exercise", ""}}).json()["exercise"].is_null());

    // An earlier release knew work on an exercise by its name.
    const std::string example = "/machines/" + lab.createMachine(student, "later")["id"];
    crash(
        "UPDATE records SET value = CAST(json_remove(CAST(value AS TEXT), '$.exercise') AS BLOB) "
        "WHERE path LIKE 'machine/%'");
    CHECK(lab.ask(student, "PATCH", "/machines/" + namesake["id"], {{"name", "b"}})["exercise"] ==
          id);
    lab.ask(lab.staff, "POST", "/exercises",
            {{"name", "later"}, {"exercise", "isa = 'marie'\n" + echoCase(1)}});
    crash();
    CHECK(lab.ask(student, "GET", example).json()["exercise"].is_null());
}

TEST_CASE_METHOD(MarkedLab, "nothing is left of a deleted exercise, nor of a removed member") {
    check(student, printsZero);
    publish("due = 2998-01-01T00:00:00Z\n" + echoCase(7));
    REQUIRE(extend(student, "2999-01-01T00:00:00Z").status == 200);
    regradedScore(student);
    const std::string gone = GENERATE("exercise", "member");
    CHECK(lab.ask(lab.staff, "DELETE", gone == "member" ? "/members/" + student.id : exercise)
              .status == 200);
    CHECK(Sqlite{folder.path + "/steplab.db"}
              .run("SELECT path FROM records WHERE path LIKE ?", {"%/" + id + "/%"})
              .empty());
}

}  // namespace
}  // namespace steplab::test
