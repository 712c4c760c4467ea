#include <malloc.h>

#include "server/store/database.hpp"
#include "tests/server/scratch_folder.hpp"
#include "tests/server/service_fixture.hpp"

namespace steplab::test {
namespace {

using namespace std::chrono_literals;

ServiceOptions hosting(std::initializer_list<const char*> names) {
    ServiceOptions options;
    for (const char* name : names) options.machines.push_back({name, machineOf("marie", counter)});
    return options;
}

TEST_CASE("programs named at the start are opened by id, number or name, or the newest") {
    ServiceFixture f{hosting({"first", "second"})};
    const Connection local = f.connect(localUser());
    const MachineSummary first = orThrow(f.list(local)).at(0);
    for (const std::string& wanted : {first.id, std::to_string(first.number), first.name}) {
        CHECK(orThrow(f.open(local, wanted))->summary().name == "first");
    }
    CHECK(orThrow(f.open(local, ""))->summary().name == "second");
    CHECK_THAT(f.open(local, "third").error().message, contains("no machine") && contains("third"));
    f.letTimePass(1h);
    CHECK(orThrow(f.list(local)).size() == 2);
}

TEST_CASE("outside a lab, a launched machine is a new one and ends with its last client") {
    ServiceFixture f{hosting({"count"})};
    const Connection local = f.connect(localUser());
    auto launcher = orThrow(f.launch(local, "count"));
    auto guest = orThrow(f.open(local, "count"));
    CHECK(guest->summary().id == launcher->summary().id);

    launcher.reset();
    f.drainStore();
    CHECK(orThrow(f.list(local)).size() == 2);
    guest.reset();
    f.drainStore();
    CHECK(orThrow(f.list(local)).size() == 1);
    CHECK(f.metric("machines_awake") == 1);
}

TEST_CASE("killing ends a machine outside a lab, and restarts one in a lab") {
    ServiceFixture f{hosting({"count"})};
    const Connection local = f.connect(localUser());
    Attached outside{orThrow(f.open(local, ""))};
    CHECK(outside.lease->kill());
    CHECK(outside.closed);
    CHECK(orThrow(f.list(local)).empty());

    const TestLab lab{f};
    Attached student{orThrow(f.launch(f.connect(lab.join("student-1")), "count"))};
    f.move(student, Goal::seek(Step{10}));
    CHECK_THAT(orThrow(f.open(f.connect(lab.staff), "count"))->kill().error().message,
               contains("owner"));
    CHECK(student.step() == 10);
    CHECK(student.lease->kill());
    CHECK(student.step() == 0);
    CHECK_FALSE(student.closed);
}

TEST_CASE("in a lab, launching a name again keeps the id and the other clients") {
    ServiceFixture f;
    const TestLab lab{f};
    const Connection student = f.connect(lab.join("student-1"));
    const std::string id = orThrow(f.launch(student, "work"))->summary().id;
    Attached ta{orThrow(f.open(f.connect(lab.staff), id))};
    CHECK(f.launch(student, "later"));

    CHECK(orThrow(f.launch(student, "work", "Halt\n"))->summary().id == id);
    CHECK(ta.debugger().machine().program().source == "Halt\n");
    CHECK(lab.ask(lab.staff, "GET", "/machines/" + id)["source"] == "Halt\n");
    CHECK(orThrow(f.open(student, ""))->summary().id == id);
    CHECK(orThrow(f.launch(f.connect(lab.join("student-2")), "work"))->summary().id != id);
    CHECK_THAT(f.open(f.connect(lab.staff), "work").error().message, contains("2 members"));
}

TEST_CASE("an idle machine leaves memory, and wakes where it was") {
    ServiceFixture f;
    const TestLab lab{f};
    const Connection student = f.connect(lab.join("student-1"));
    {
        Attached client{orThrow(f.launch(student, "count"))};
        f.move(client, Goal::seek(Step{4'000}));
        f.letTimePass(10min);
        CHECK(f.metric("machines_awake") == 1);
    }
    f.letTimePass(1min);
    CHECK(f.metric("machines_awake") == 0);
    CHECK(orThrow(f.list(student)).at(0).steps == Step{4'000});

    Attached client{orThrow(f.open(student, "count"))};
    CHECK(client.read(counterCell) == 1'000);
    f.move(client, Goal::seek(Step{8}));
    CHECK(client.read(counterCell) == 2);
}

TEST_CASE("a host or a lease that has gone gets no reply, and may outlive the service") {
    ServiceFixture f;
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    bool isAnswered = false;
    {
        const Connection brief = f.connect(student);
        brief.host->launch("count", machineOf("marie", counter), [&](auto) { isAnswered = true; });
        // The host ends while the machine is being saved.
        f.loop.hold(lab.id + '/' + student.id);
        f.drainStore();
    }
    f.loop.hold(std::nullopt);
    f.drainStore();
    const Connection connection = f.connect(student);
    orThrow(f.open(connection, "count"))->saveThen([&](auto) { isAnswered = true; });
    f.drainStore();
    CHECK_FALSE(isAnswered);

    Attached spinner{orThrow(f.open(connection, "count"))};
    spinner.debugger().resume(spinner, {.kind = Goal::Kind::run});
    f.service.reset();
    while (f.loop.turn()) {
    }
    CHECK(spinner.step() == 0);
}

TEST_CASE("a lab pauses a run that prints or computes past its quota, and says so") {
    ServiceFixture f{{.quotas = {.outputPerRun = 1'000, .cpuSecondsPerRun = 5}}};
    const TestLab lab{f};
    const Connection student = f.connect(lab.join("student-1"));

    Attached printer{
        orThrow(f.launch(student, "print", "loop, Add one\nOutput\nJump loop\none, DEC 1\n"))};
    f.move(printer, {.kind = Goal::Kind::run});
    CHECK_THAT(printer.debugger().lastStop().message, contains("quota of 1000 bytes"));

    Attached spinner{orThrow(f.launch(student, "spin"))};
    f.loop.tick = 1s;
    for (int run = 0; run < 2; ++run) {
        const std::uint64_t before = spinner.step();
        f.move(spinner, Goal::seek(Step{1ULL << 50U}));
        CHECK_THAT(spinner.debugger().lastStop().message, contains("quota of 5 s"));
        CHECK(spinner.step() > before + Debugger::sliceBudget);
    }
}

TEST_CASE("quotas on machines, source and memory are refused in words") {
    ServiceFixture f{{.quotas = {.machinesPerMember = 2, .sourceBytes = 100, .awakeMachines = 3}}};
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    const Connection first = f.connect(student);
    const std::string large = "Halt /" + std::string(100, '-');
    CHECK_THAT(f.launch(first, "a", large).error().message, contains("the quota is 100"));
    CHECK(lab.createMachine(student, "a", large).status == 413);

    for (const char* name : {"a", "b", "a"}) CHECK(f.launch(first, name));
    CHECK_FALSE(orThrow(f.open(first, "a"))->replace(nullptr, machineOf("marie", large)));
    CHECK_THAT(f.launch(first, "c").error().message, contains("quota of 2 machines"));
    CHECK(lab.createMachine(student, "c").status == 429);

    const Connection second = f.connect(lab.join("student-2"));
    CHECK(f.launch(second, "a"));
    CHECK_THAT(f.launch(second, "b").error().message, contains("the server is full"));
    CHECK(orThrow(f.list(second)).size() == 1);
    f.letTimePass(1min);
    CHECK(f.launch(second, "b"));
}

TEST_CASE("a member's machines share one budget of memory, and idle ones make room") {
    ServiceFixture f{{.quotas = {.memoryPerMember = 2U << 20U}}};
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    const std::string large = counterOfSize(500'000);
    for (const char* name : {"a", "b", "c", "d", "e", "f"}) {
        CHECK(lab.createMachine(student, name, large).status == 201);
        CHECK(f.metric("memory_held_bytes") <= 2U << 20U);
    }

    std::vector<ServiceFixture::Leased> leases;
    for (const char* name : {"a", "b", "c", "d", "e", "f"}) {
        leases.push_back(f.open(f.connect(student), name));
    }
    CHECK(leases.front());
    CHECK_THAT(leases.back().error().message, contains("quota of 2 MiB of memory"));
    CHECK(f.launch(f.connect(lab.join("student-2")), "a", large));
    leases.clear();
    f.drainStore();
    CHECK(f.open(f.connect(student), "f"));
    f.letTimePass(1min);
    CHECK(f.metric("memory_held_bytes") == 0);
}

TEST_CASE("a member's stored bytes have a budget, and deleting gives them back") {
    ServiceFixture f{{.quotas = {.storedBytesPerMember = 1U << 20U}}};
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    const std::string large = counterOfSize(300'000);
    const std::string first = lab.createMachine(student, "a", large)["id"];
    CHECK(lab.createMachine(student, "b", large).status == 429);
    CHECK(f.launch(f.connect(student), "a", large));
    CHECK(lab.createMachine(lab.join("student-2"), "b", large).status == 201);

    // The count is read from the store with the lab.
    for (const auto time : {1min, 1min, 60min}) f.letTimePass(time);
    CHECK(f.metric("labs_held") == 0);
    CHECK_THAT(lab.createMachine(student, "b", large)["error"], contains("quota of 1 MiB"));
    CHECK(lab.ask(student, "DELETE", "/machines/" + first).status == 200);
    CHECK(lab.createMachine(student, "b", large).status == 201);
}

TEST_CASE("an edit that the store has no room for is not made, and the machine is still saved") {
    ServiceFixture f{{.quotas = {.storedBytesPerMember = 16'000}}};
    const TestLab lab{f};
    const Connection student = f.connect(lab.join("student-1"));
    Attached client{orThrow(f.launch(student, "count"))};
    const std::vector<Assignment> many(2'000, {counterCell, 7});
    CHECK_THAT(client.debugger().edit(&client, many).error().message, contains("quota"));
    CHECK(client.read(counterCell) == 0);
    CHECK(f.edit(client, counterCell, 7));
    f.move(client, Goal::seek(Step{400}));
    CHECK(f.stop());
}

TEST_CASE("a run that keeps changing memory stays within the quota of stored bytes") {
    const char* rewriter =
        "loop, Load n\nAdd one\nStore n\nStoreI p\nLoad p\nAdd one\nStore p\nSubt last\n"
        "Skipcond 400\nJump loop\nLoad first\nStore p\nJump loop\n"
        "n, DEC 0\none, DEC 1\np, DEC 100\nfirst, DEC 100\nlast, DEC 4001\n";
    const ScratchFolder folder;
    const ServiceOptions options{.data = folder.path, .quotas = {.storedBytesPerMember = 40'000}};
    ServiceFixture f{options};
    const TestLab lab{f};
    const Person student = lab.join("student-1");
    const Connection connection = f.connect(student);
    Attached client{orThrow(f.launch(connection, "count", rewriter))};
    for (std::uint64_t round = 1; round <= 20; ++round) {
        f.move(client, Goal::seek(Step{round * 400'000}));
        f.letTimePass(1s);
        const auto stored = orThrow(orThrow(openDatabase(folder.path))->storedBytes(lab.id));
        CHECK(stored.at(student.id) < 40'000);
    }
    ServiceFixture next{options};
    const Attached again{orThrow(next.open(next.connect(student), "count"))};
    CHECK(again.step() == 8'000'000);
    CHECK(again.read(Place::cell(Address{999})) == client.read(Place::cell(Address{999})));
}

TEST_CASE("a quota is set by its name") {
    Quotas quotas;
    CHECK(quotas.set("machines-per-member=7"));
    CHECK(quotas.machinesPerMember == 7);
    for (const char* size : {"6G", "6g", "6GB", "6 GiB", "6144M"}) {
        quotas.memory = 0;
        CHECK(quotas.set(std::string{"memory="} + size));
        CHECK(quotas.memory == 6ULL << 30U);
    }
    CHECK_THAT(quotas.set("memory=128").error().message, contains("did you mean memory=128M?"));
    CHECK_THAT(quotas.set("machines=7").error().message, contains("machines-per-member=100"));
    for (const char* value : {"", "=", "=0", "=-1", "=7x", "=G", "=7GX", "=7T", "=99999999999"}) {
        CHECK_THAT(quotas.set(std::string{"source-bytes"} + value).error().message,
                   contains("needs a number"));
    }
}

// A sanitizer's allocator keeps no such count.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
TEST_CASE("an idle attached MARIE machine takes under 150 KB") {
    ServiceFixture f;
    const TestLab lab{f};
    const Connection student = f.connect(lab.join("student-1"));
    const std::string source = fileBytes("examples/marie/sort.mas");
    const std::size_t before = mallinfo2().uordblks;
    std::deque<Attached> clients;
    while (clients.size() < 50) {
        clients.emplace_back(
            orThrow(f.launch(student, "m" + std::to_string(clients.size()), source)));
        f.move(clients.back(), {.kind = Goal::Kind::run});
    }
    const std::size_t each = (mallinfo2().uordblks - before) / clients.size();
    CHECK(each > 8'192);
    CHECK(each < 150'000);
}
#endif

}  // namespace
}  // namespace steplab::test
