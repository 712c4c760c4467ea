#include "server/store/sqlite.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

struct OneExercise {
    ScratchFolder folder;
    ServiceFixture f{{.data = folder.path, .quotas = {.storedBytesPerMember = 1U << 20U}}};
    TestLab lab{f};
    Person student = lab.join("student-1");
    std::string exercise = publish("first");

    static constexpr const char* oneCase =
        "isa = 'marie'\n[[case]]\nname = 'silent'\noutput = []\n";

    std::string publish(const char* name, const std::string& text = oneCase) const {
        return "/exercises/" +
               lab.ask(lab.staff, "POST", "/exercises", {{"name", name}, {"exercise", text}})["id"];
    }
    Answer check(const std::string& source, std::map<std::string, std::string> query = {}) {
        return f.send({student,
                       "POST",
                       lab.path + exercise + "/checks",
                       std::move(query),
                       {},
                       Json{{"source", source}}.dump()});
    }
    Json submissions() const {
        return get(lab.path + exercise + "/submissions", {{"member", "me"}}).json();
    }
    Answer get(std::string path, std::map<std::string, std::string> query) const {
        return lab.fixture->send({student, "GET", std::move(path), std::move(query)});
    }
    /// Changes the store behind the back of a daemon that has let go of the lab.
    void damage(const std::string& pathPattern) {
        f.letTimePass(1h);
        REQUIRE(f.metric("labs_held") == 0);
        Sqlite{folder.path + "/steplab.db"}.script(
            "UPDATE records SET value = substr(value, 1, 9) WHERE path LIKE '" + pathPattern + "'");
    }
};

TEST_CASE_METHOD(OneExercise, "a check that is not waited for is a job, for its member alone") {
    CHECK(check("Halt", {{"wait", "31"}}).status == 400);
    const Answer started = check("Halt", {{"wait", "0"}});
    CHECK(started.status == 202);
    const std::string job = "/jobs/" + started["job"];

    const Answer done = get(lab.path + job, {{"wait", "30"}});
    CHECK(done.status == 200);
    CHECK(done.json()["score"] == 1);
    CHECK(lab.ask(student, "GET", job).body == done.body);
    CHECK(lab.ask(lab.staff, "GET", job).status == 404);
    CHECK(submissions().size() == 1);
    f.letTimePass(11min);
    CHECK(lab.ask(student, "GET", job).status == 404);

    CHECK(check("Halt", {{"wait", "30"}}).json()["score"] == 1);
}

TEST_CASE_METHOD(OneExercise, "a job's progress does not fall while its result is being saved") {
    std::string text = "isa = 'marie'\nmax_steps = 9000000\n";
    for (int index = 0; index < 40; ++index) {
        text += "[[case]]\nname = '" + std::to_string(index) + "'\noutput = []\n";
    }
    exercise = publish("long", text);
    // The first check reads all that the second needs, so the store is left only with the save.
    REQUIRE(check("Halt").status == 200);
    Sqlite other{folder.path + "/steplab.db"};
    other.script("BEGIN IMMEDIATE");

    const char* countsLong =
        "loop, Load low\nAdd one\nStore low\nSkipcond 400\nJump loop\n"
        "Load high\nAdd one\nStore high\nSkipcond 400\nJump loop\nHalt\n"
        "low, DEC 0\nhigh, DEC -10\none, DEC 1\n";
    const std::string job = "/jobs/" + check(countsLong, {{"wait", "0"}})["job"];
    std::vector<double> progress;
    for (bool isSaving = false; !isSaving;) {
        isSaving = f.metric("store_waiting") != 0;
        progress.push_back(lab.ask(student, "GET", job).json().at("progress"));
    }
    CHECK(std::ranges::is_sorted(progress));

    other.script("COMMIT");
    CHECK(get(lab.path + job, {{"wait", "30"}}).json()["score"] == 40);
}

TEST_CASE_METHOD(OneExercise, "checks count as they are stored, over all exercises") {
    // JSON takes six bytes for each of these.
    const std::string source = "Halt /" + std::string(30'000, '\x01');
    int stored = 0;
    for (; stored < 9 && check(source).status == 200; ++stored)
        exercise = publish(std::to_string(stored).c_str());
    CHECK(stored == 4);
    CHECK_THAT(check(source)["error"], contains("quota of 1 MiB"));
    CHECK(lab.createMachine(student, "still room").status == 201);

    CHECK(lab.ask(lab.staff, "DELETE", publish("first")).status == 200);
    CHECK(check(source).status == 200);
    CHECK(submissions().at(0)["source"] == source);
}

TEST_CASE_METHOD(OneExercise, "a damaged record costs only what it held") {
    for (const char* source : {"Halt / one", "Output\nHalt"}) CHECK(check(source).status == 200);
    const std::string second = publish("second");
    const auto scores = [&] { return lab.ask(lab.staff, "GET", "/scores").json()["members"]; };

    SECTION("a check") {
        damage("check/%01");
        CHECK(submissions().size() == 1);
    }
    SECTION("a score") {
        damage("standing/%");
        CHECK(scores().at(0)["total"] == 1);
        CHECK(check("Halt / three").status == 200);
        CHECK(submissions().size() == 3);
    }
    SECTION("an exercise") {
        damage("exercise" + exercise.substr(exercise.rfind('/')));
        CHECK(lab.ask(student, "GET", "/exercises").json().size() == 1);
        publish("first");
        CHECK(submissions().size() == 2);
    }
    SECTION("a member") {
        damage("member/" + student.id);
        CHECK(scores().empty());
        CHECK(Sqlite{folder.path + "/steplab.db"}
                  .run("SELECT path FROM records WHERE path LIKE 'check/%'")
                  .size() == 2);
    }
    SECTION("the lab's settings") {
        damage("lab/settings");
        CHECK(submissions().size() == 2);
        CHECK(lab.ask(lab.staff, "PATCH", "", {{"name", "Mended"}})["name"] == "Mended");
    }
    CHECK(lab.ask(lab.staff, "GET", second).status == 200);
}

}  // namespace
}  // namespace steplab::test
