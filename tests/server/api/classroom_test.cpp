#include <set>

#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

/// An open page, as its lab's feed sees it.
struct OpenPage final : Wire {
    std::unique_ptr<DaemonHost> host;
    std::unique_ptr<Protocol> protocol;
    std::multiset<std::string> topics;
    bool isSlow{};

    OpenPage(ServiceFixture& f, const Person& who)
        : host{std::move(*f.admit(who, std::make_shared<std::optional<std::string>>()))},
          protocol{host->watchChanges(*this)} {}

    void send(std::string bytes) override {
        const Json message = Json::parse(bytes);
        for (const Json& topic : message.at("changed")) topics.insert(topic.get<std::string>());
    }
    void close() override {}
    bool isBacklogged() const override { return isSlow; }
    void runInBackground(std::function<void()> /*work*/, std::function<void()> /*done*/) override {}
};

/// A follower, as a protocol would be.
struct Following final : Client {
    std::unique_ptr<Lease> lease;
    StopRules noRules;
    std::vector<Event> heard;

    explicit Following(std::unique_ptr<Lease> held) : lease{std::move(held)} {
        lease->attach(*this, "follower");
    }
    void notify(const Event& event) override { heard.push_back(event); }
    StopRules& rules() override { return noRules; }
};

struct LabSession {
    ScratchFolder folder;
    ServiceFixture f{{.data = folder.path}};
    TestLab lab{f};
    Person student = lab.join("student-1");
    Person classmate = lab.join("student-2");
    std::string work = lab.createMachine(student, "work")["id"];
    std::string demo = lab.createMachine(lab.staff, "demo")["id"];
    std::string notes = "/machines/" + work + "/notes";

    Answer present(const std::string& machine) const {
        return lab.ask(lab.staff, "PUT", "/presentation", {{"machine", machine}});
    }
    Answer consent(bool isGranted) const {
        return lab.ask(student, "POST", "/presentation/consent",
                       {{"machine", work}, {"granted", isGranted}});
    }
    Json show(const Person& who) const { return lab.ask(who, "GET", "/presentation").json(); }
    ServiceFixture::Leased follow(const Connection& on) {
        return f.loop.await<ServiceFixture::Leased>([&](auto reply) { on.host->follow(reply); });
    }
    void stepDemoTo(std::uint64_t step) {
        const Connection connection = f.connect(lab.staff);
        Attached presenter{orThrow(f.open(connection, demo))};
        f.move(presenter, Goal::seek(Step{step}));
    }
    void saveWork(const std::string& source) const {
        const std::string path = "/machines/" + work;
        const Json draft{{"source", source},
                         {"revision", lab.ask(student, "GET", path).json()["revision"]}};
        REQUIRE(lab.ask(student, "PUT", path + "/source", draft).status == 200);
    }
    void waitASecond() {
        for (int round = 0; round < 12; ++round) f.letTimePass(100ms);
    }
    void restart() {
        REQUIRE(f.stop());
        f.service = orThrow(makeService(f.loop, {.data = folder.path}));
    }
};

TEST_CASE_METHOD(LabSession, "a student's machine is shown only while they consent") {
    const Connection connection = f.connect(classmate);
    const auto canTheClassReachIt = [&] {
        const bool isShown = !show(classmate).is_null();
        CHECK(follow(connection).has_value() == isShown);
        CHECK((lab.ask(classmate, "POST", "/presentation/copies").status == 201) == isShown);
        CHECK((lab.ask(lab.staff, "POST", "/handouts", {{"machine", work}}).status == 201) ==
              isShown);
        return isShown;
    };
    CHECK(consent(true).status == 409);
    CHECK(present(work)["state"] == "asking");
    CHECK(show(student)["presenter"] == "Staff");
    CHECK_FALSE(canTheClassReachIt());

    CHECK(consent(false).json().is_null());
    CHECK(show(lab.staff)["state"] == "declined");
    CHECK_FALSE(canTheClassReachIt());

    present(work);
    CHECK(consent(true)["state"] == "live");
    CHECK(canTheClassReachIt());
    CHECK_FALSE(f.open(connection, work));
    CHECK(lab.ask(classmate, "GET", "/machines/" + work).status == 404);

    Following follower{orThrow(follow(connection))};
    CHECK(lab.ask(student, "DELETE", "/presentation").status == 200);
    follower.lease->catchUp();
    CHECK(std::get<event::Closed>(follower.heard.at(0)).reason == "The presentation has ended.");
    CHECK_FALSE(canTheClassReachIt());
}

TEST_CASE_METHOD(LabSession, "a machine that staff made from a student's check needs consent too") {
    const Json program{{"name", "a.mas"}, {"source", "Halt"}, {"workOf", student.id}};
    CHECK(lab.ask(classmate, "POST", "/machines", program).status == 400);
    work = lab.ask(lab.staff, "POST", "/machines", program)["id"];
    restart();
    CHECK(lab.ask(lab.staff, "POST", "/handouts", {{"machine", work}}).status == 403);
    CHECK(present(work)["state"] == "asking");
    CHECK(show(student)["owner"] == "student-1");
    CHECK(consent(true)["state"] == "live");
}

TEST_CASE_METHOD(LabSession, "followers share one payer, and only while they follow") {
    const OpenPage page{f, student};
    const auto askToFollow = [&] {
        return f.loop.await<ServiceFixture::Leased>([&](auto reply) { page.host->follow(reply); });
    };
    const std::string own = page.host->account().payer;
    CHECK_FALSE(askToFollow());
    CHECK(page.host->account().payer == own);
    present(demo);
    std::unique_ptr<Lease> lease = orThrow(askToFollow());
    CHECK(page.host->account().payer == lab.id + "/followers");
    lease.reset();
    CHECK(page.host->account().payer == own);
}

TEST_CASE_METHOD(LabSession, "answering a hand does not lock up against a save and a sign-out") {
    for (int round = 0; round < 20; ++round) {
        const Person browser{student.id, lab.ask(student, "POST", "/members/me/sign-in")["token"]};
        lab.ask(student, "PUT", "/members/me/hand", {{"machine", work}});
        std::vector<std::shared_ptr<std::optional<Answer>>> answers;
        const auto start = [&](const Person& who, const char* method, const std::string& below,
                               const Json& body) {
            answers.push_back(f.start({who, method, lab.path + below, {}, {}, body.dump()}));
        };
        for (const char* name : {"a", "b", "c"})
            start(browser, "PATCH", "/machines/" + work, {{"name", name}});
        start(browser, "POST", "/members/me/sign-out", Json::object());
        start(lab.staff, "POST", "/members/" + student.id + "/hand/answer", {{"text", "Yes."}});
        for (const auto& answer : answers) f.finish(answer);
        CHECK((*answers.back())->status == 200);
    }
}

TEST_CASE_METHOD(LabSession, "a follower skips to the present, and the debugger does not know it") {
    present(demo);
    const Connection connection = f.connect(classmate);
    Following follower{orThrow(follow(connection))};
    CHECK(follower.lease->isReadOnly());
    CHECK(follower.lease->debugger().clientNames().empty());
    CHECK(show(lab.staff)["followers"] == 1);

    for (std::uint64_t step = 1; step <= 50; ++step) stepDemoTo(step);
    CHECK(follower.heard.empty());
    waitASecond();
    REQUIRE(follower.heard.size() == 1);
    CHECK(std::holds_alternative<event::Stopped>(follower.heard[0]));
    CHECK(follower.lease->debugger().machine().state().step() == Step{50});

    SECTION("a new program") {
        REQUIRE(f.launch(f.connect(lab.staff), "demo", "Halt"));
        follower.lease->catchUp();
        CHECK(std::holds_alternative<event::Replaced>(follower.heard.back()));
    }
    SECTION("the machine is deleted") {
        lab.ask(lab.staff, "DELETE", "/machines/" + demo);
        waitASecond();
        CHECK(std::holds_alternative<event::Closed>(follower.heard.back()));
        CHECK(show(lab.staff).is_null());
    }
}

TEST_CASE_METHOD(LabSession, "a copy has the step that the follower saw, and replaces nothing") {
    stepDemoTo(40);
    present(demo);
    restart();
    const std::string own = lab.createMachine(student, "demo", "Halt")["id"];
    const Answer copy = lab.ask(student, "POST", "/presentation/copies", {{"step", 30}});
    CHECK(copy["name"] == "demo 2");
    CHECK(copy["source"] == counter);
    CHECK(copy.json()["steps"] == 30);
    CHECK(lab.ask(student, "GET", "/machines/" + own)["source"] == "Halt");
    CHECK(lab.ask(student, "POST", "/presentation/copies").json()["steps"] == 40);
    CHECK(lab.ask(student, "POST", "/presentation/copies", {{"step", 41}}).status == 409);

    const Connection connection = f.connect(student);
    Attached client{orThrow(f.open(connection, copy["id"]))};
    f.move(client, Goal::seek(Step{3}));
    CHECK(client.debugger().machine().state().read(counterCell) == 1);
    CHECK(lab.ask(lab.staff, "GET", "/machines/" + demo).json()["steps"] == 40);
}

TEST_CASE_METHOD(LabSession, "a copy knows how its original was launched") {
    const Connection connection = f.connect(lab.staff);
    const SetupText setup{.input = "6 7", .presets = {{"n", 4}}};
    const Machine machine = orThrow(Machine::load(assemble("demo.mas", counter).program, setup));
    REQUIRE(f.loop.await<ServiceFixture::Leased>(
        [&](auto reply) { connection.host->launch("demo", machine.restarted({}), reply); }));
    present(demo);
    const std::string handout = lab.ask(lab.staff, "POST", "/handouts", {{"machine", demo}})["id"];
    restart();
    for (const std::string& original : {"/handouts/" + handout, std::string{"/presentation"}}) {
        CHECK(lab.ask(student, "POST", original + "/copies").json()["setup"] ==
              Json{{"input", "6 7"}, {"set", {{"n", 4}}}});
    }
    CHECK_FALSE(lab.ask(student, "GET", "/machines/" + work).json().contains("setup"));
}

TEST_CASE_METHOD(LabSession, "a student of the roster cannot join again with their names turned") {
    f.send({lab.staff,
            "POST",
            lab.path + "/roster",
            {},
            {},
            "Name,Email\n\"de Last, First\",a@example.edu\n"});
    CHECK(lab.tryToJoin("first de last").status == 409);
    CHECK(lab.tryToJoin("Second de Last").status == 201);
}

TEST_CASE_METHOD(LabSession, "a handout keeps its step, and reaches those who join later") {
    stepDemoTo(12);
    const std::string name(255, 'n');
    const Answer handout =
        lab.ask(lab.staff, "POST", "/handouts", {{"machine", demo}, {"name", name}});
    lab.ask(lab.staff, "DELETE", "/machines/" + demo);
    restart();

    const Person late = lab.join("student-3");
    CHECK(lab.ask(late, "GET", "/handouts").json() == Json::array({handout.json()}));
    const std::string path = "/handouts/" + handout["id"];
    const Answer copy = lab.ask(late, "POST", path + "/copies");
    CHECK(copy.json()["steps"] == 12);
    CHECK(copy["handout"] == handout["id"]);
    CHECK(lab.ask(late, "POST", path + "/copies")["name"].ends_with("n 2"));

    CHECK(lab.ask(lab.staff, "DELETE", path).status == 200);
    CHECK(lab.ask(late, "POST", path + "/copies").status == 404);
    CHECK(lab.ask(late, "GET", "/machines").json().size() == 2);
}

TEST_CASE_METHOD(LabSession, "a note follows its line through edits, and comes back with an undo") {
    const Answer note = lab.ask(lab.staff, "POST", notes, {{"text", " <b>Why?</b> "}, {"line", 3}});
    CHECK(note["text"] == "<b>Why?</b>");
    CHECK(note["quote"] == "Store n");
    const auto placeIn = [&](const std::string& source) {
        saveWork(source);
        const Json now = lab.ask(student, "GET", notes).json().at(0);
        CHECK(lab.ask(student, "POST", notes + "/placement", {{"source", source}}).json().at(0) ==
              now);
        return std::pair{now["line"].get<int>(), now["outdated"].get<bool>()};
    };
    CHECK(placeIn(std::string{"/ One.\n/ Two.\n"} + counter) == std::pair{5, false});
    CHECK(placeIn("Clear\r\nloop, Load n\r\nAdd one\r\nStore m\r\nJump loop\r\n") ==
          std::pair{4, true});
    CHECK(placeIn("") == std::pair{1, true});
    restart();
    CHECK(placeIn(counter) == std::pair{3, false});

    const Json onOwnText{{"text", "Here."}, {"line", 2}, {"source", "Clear\nAdd one\n"}};
    CHECK(lab.ask(student, "POST", notes, onOwnText)["quote"] == "Add one");
    CHECK_THAT(lab.ask(student, "POST", notes, {{"text", "x"}, {"line", 99}})["error"],
               contains("from 1 to"));
    CHECK(lab.ask(student, "POST", notes, {{"text", " "}}).status == 400);
    CHECK(lab.ask(student, "GET", "/machines/" + work).json()["notes"] == 2);
    CHECK(lab.ask(student, "DELETE", notes + '/' + note["id"]).status == 403);
    CHECK(lab.ask(lab.staff, "DELETE", notes + '/' + note["id"]).status == 200);
    CHECK(lab.ask(student, "GET", notes).json().size() == 1);
}

TEST_CASE_METHOD(LabSession, "a note on a step is of one run") {
    CHECK(lab.ask(student, "POST", notes, {{"text", "AC is wrong."}, {"step", 2}})
              .json()["outdated"] == false);
    restart();
    CHECK(lab.ask(student, "GET", notes).json()[0]["outdated"] == false);
    REQUIRE(f.launch(f.connect(student), "work", "Halt"));
    CHECK(lab.ask(student, "GET", notes).json()[0]["outdated"] == true);
}

TEST_CASE_METHOD(LabSession, "an answer lowers the hand, and stays until it is dismissed") {
    const std::string answer = "/members/" + student.id + "/hand/answer";
    const Json text{{"text", "Look at the jump."}};
    CHECK(lab.ask(lab.staff, "POST", answer, text).status == 409);
    lab.ask(student, "PUT", "/members/me/hand", {{"machine", work}});
    CHECK(lab.ask(lab.staff, "POST", answer, text).json()["hand"].is_null());
    restart();
    CHECK(lab.ask(student, "GET", "/me").json()["answer"]["text"] == text["text"]);
    CHECK(lab.ask(student, "DELETE", "/members/me/hand").json()["answer"].is_null());
    CHECK(lab.ask(student, "GET", notes).json().at(0)["author"] == "Staff");

    lab.ask(student, "PUT", "/members/me/hand");
    CHECK_FALSE(
        lab.ask(lab.staff, "POST", "/members/" + student.id + "/token").json()["hand"].is_null());
    CHECK(
        lab.ask(lab.staff, "DELETE", "/members/" + student.id + "/token").json()["hand"].is_null());
}

TEST_CASE_METHOD(LabSession, "a renamed member is renamed everywhere") {
    lab.ask(student, "POST", notes, {{"text", "Mine."}});
    const std::string member = "/members/" + student.id;
    CHECK(lab.ask(lab.staff, "PATCH", member, {{"name", "STUDENT-2"}}).status == 409);
    CHECK(lab.ask(lab.staff, "PATCH", member, {{"name", "Student-1"}}).status == 200);
    CHECK(lab.ask(lab.staff, "PATCH", member,
                  {{"name", "Łódź"}, {"reference", " 17 "}})["reference"] == "17");
    if (GENERATE(false, true)) restart();
    CHECK(lab.ask(student, "GET", "/machines/" + work)["owner"] == "Łódź");
    CHECK(lab.ask(student, "GET", notes).json()[0]["author"] == "Łódź");
    CHECK(lab.tryToJoin("student-1").status == 201);
}

TEST_CASE_METHOD(LabSession, "a TA can neither shut the instructor out nor become them") {
    const Answer added =
        lab.ask(lab.staff, "POST", "/members", {{"name", "TA"}, {"role", "staff"}});
    const Answer instructor = lab.ask(lab.staff, "GET", "/me");
    CHECK(instructor.json()["instructor"] == true);
    CHECK(added.json()["instructor"] == false);
    const std::string path = "/members/" + instructor["id"];
    for (const char* method : {"POST", "DELETE"}) {
        CHECK(lab.ask(visitor(added["token"]), method, path + "/token").status == 403);
    }
    for (const char* method : {"PATCH", "DELETE"}) {
        CHECK(lab.ask(visitor(added["token"]), method, path).status == 403);
    }
    CHECK(lab.ask(localUser(), "DELETE", "/members/" + instructor["id"]).status == 200);
}

TEST_CASE_METHOD(LabSession,
                 "a dead token is told why, also once its address has failed too often") {
    const auto reasonFor = [&](const Person& who) { return lab.ask(who, "GET", "/me")["reason"]; };
    lab.ask(lab.staff, "DELETE", "/members/" + student.id + "/token");
    lab.ask(lab.staff, "DELETE", "/members/" + classmate.id);
    if (GENERATE(false, true)) {
        while (lab.ask(student, "GET", "/me").status != 429) {
        }
    }
    CHECK(reasonFor(student) == "revoked");
    CHECK(reasonFor(classmate) == "removed");
    CHECK(lab.tryToJoin("student-3").status == 201);
    lab.ask(lab.staff, "DELETE", "");
    CHECK(reasonFor(lab.staff) == "deleted");
}

TEST_CASE_METHOD(LabSession,
                 "an open page hears of each change that concerns it, and of no other") {
    OpenPage own{f, student};
    OpenPage other{f, classmate};
    OpenPage staff{f, lab.staff};
    CHECK(lab.ask(student, "GET", "/me").json()["online"] == true);
    using Topics = std::multiset<std::string>;
    const auto expect = [&](const Topics& forOwner, const Topics& forOther,
                            const Topics& forStaff) {
        waitASecond();
        CHECK(std::exchange(own.topics, {}) == forOwner);
        CHECK(std::exchange(other.topics, {}) == forOther);
        CHECK(std::exchange(staff.topics, {}) == forStaff);
    };
    expect({}, {}, {"class"});

    lab.ask(lab.staff, "PATCH", "", {{"name", "Lab 2"}});
    expect({"lab"}, {"lab"}, {"lab", "class"});
    lab.ask(student, "PUT", "/members/me/hand");
    expect({"me"}, {}, {"class"});
    saveWork("Halt");
    expect({"machine/" + work, "machines"}, {}, {"machine/" + work, "class"});
    lab.ask(lab.staff, "POST", notes, {{"text", "Good."}});
    expect({"machine/" + work, "notes/" + work, "machines"}, {},
           {"machine/" + work, "notes/" + work, "class"});
    present(demo);
    lab.ask(lab.staff, "POST", "/handouts", {{"machine", demo}});
    lab.ask(lab.staff, "POST", "/isas", {{"source", "id = 'ours'\nbase = 'marie'"}});
    const Json upload{{"name", "e"},
                      {"exercise", "isa = 'marie'\n[[case]]\nname = 'c'\noutput = []"}};
    const std::string exercise =
        "/exercises/" + lab.ask(lab.staff, "POST", "/exercises", upload)["id"];
    const Topics forAll{"presentation", "handouts", "isas", "exercises"};
    expect(forAll, forAll, forAll);
    lab.ask(student, "POST", exercise + "/checks", {{"source", "Halt"}});
    expect({"scores"}, {}, {"scores"});

    // A page that is behind in reading is owed each topic once.
    other.isSlow = true;
    for (const char* name : {"Lab 3", "Lab 4"}) {
        lab.ask(lab.staff, "PATCH", "", {{"name", name}});
        expect({"lab"}, {}, {"lab", "class"});
    }
    other.isSlow = false;
    other.protocol->drained();
    expect({}, {"lab"}, {});
}

}  // namespace
}  // namespace steplab::test
