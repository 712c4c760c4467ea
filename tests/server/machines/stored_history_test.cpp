#include <fmt/format.h>

#include "server/machines/stored_form/replay.hpp"
#include "tests/server/machines/history_store.hpp"

namespace steplab::test {
namespace {

constexpr std::size_t maxSaveBytes = 16'000;

/// This calls with its stack pointer at random places, so it keeps changing nearly all of memory.
constexpr std::string_view scribbler = R"(
        ldr r3, span
        ldr r4, base
again:  mul r2, 29
        add r2, 17
        mov r0, r2
        div r0, 31
        rem r0, r3
        add r0, r4
        mov rsp, r0
        mov r1, r2
        rem r1, 7
        cmp r1, r5, eq
        jmc other
        cll again
other:  cll again
span:   .word 0xF000
base:   .word 0x1000
)";

/// This prints numbers that seldom repeat, and stores them all over memory.
constexpr std::string_view chatterer = R"(
again,  Load x
        Add x
        Add x
        Add place
        Store x
        Output
        StoreI place
        Load place
        Add one
        Store place
        Subt last
        Skipcond 400
        Jump again
        Load first
        Store place
        Jump again
x,      DEC 1
one,    DEC 1
place,  DEC 100
first,  DEC 100
last,   DEC 4001
)";

constexpr std::string_view echoer = "again, Input\nOutput\nStore x\nJump again\nx, DEC 0";

Machine megabyteMachine() {
    std::string source{scribbler};
    for (int line = 0; source.size() < 1'000'000; ++line) {
        source += fmt::format("label{}: .word {}\n", line, line * 7 % 65'536);
    }
    return machineOf("mlj", source);
}

Machine anyMachine(Dice& dice) {
    switch (dice.below(5)) {
        case 0: return machineOf("mlj", scribbler);
        case 1: return machineOf("marie", chatterer);
        case 2: return machineOf("marie", echoer, "1 2 3");
        default: break;
    }
    auto program = randomProgram(allIsas()[dice.below(allIsas().size())], dice);
    return Machine{program, {.io = program->io}};
}

Step anyStepOf(const Machine& machine, Dice& dice) {
    const Timeline& timeline = machine.timeline();
    return timeline.start() + dice.below(timeline.end() - timeline.start() + 1);
}

void editAtRandom(Machine& machine, Dice& dice, std::size_t count) {
    std::vector<Assignment> assignments(count);
    for (Assignment& each : assignments) each = randomAssignment(machine.isa(), dice);
    REQUIRE(machine.edit(assignments));
}

/// A machine with too much input waiting refuses more, which is as good a thing to try.
bool supplyAtRandom(Machine& machine, Dice& dice, std::size_t count) {
    std::vector<Cell> input(count);
    for (Cell& cell : input) cell = static_cast<Cell>(dice.below(machine.isa().cellRange.count));
    return machine.supply(input).has_value();
}

void actAtRandom(Machine& machine, Dice& dice) {
    const std::size_t amount = dice.oneIn(5) ? dice.below(60'000) : 1;
    switch (dice.below(12)) {
        case 0: runSteps(machine, 1); break;
        case 1: runSteps(machine, dice.below(5'000)); break;
        case 2:
        case 3:
        case 4: runSteps(machine, dice.below(1'000'000)); break;
        case 5: machine.seek(anyStepOf(machine, dice)); break;
        case 6: machine.seek(std::max(machine.state().step(), Step{1}) - 1); break;
        case 7: editAtRandom(machine, dice, amount); break;
        case 8: supplyAtRandom(machine, dice, amount); break;
        case 9: REQUIRE(machine.addBookmark(std::to_string(dice.below(40)))); break;
        case 10:
            if (dice.oneIn(3)) machine = machine.restarted(machine.setup().input);
            break;
        default:
            if (dice.oneIn(3)) machine = anyMachine(dice);
    }
}

TEST_CASE("whatever is done to a machine, it loads as it was saved") {
    const int seed = GENERATE(range(0, 12));
    Dice dice{static_cast<std::uint64_t>(seed)};
    Machine machine = anyMachine(dice);
    HistoryStore store;
    for (int round = 0; round < 60; ++round) {
        CAPTURE(seed, round);
        for (auto left = dice.below(4); left > 0; --left) actAtRandom(machine, dice);
        if (dice.oneIn(30)) store.stored = {};
        if (dice.oneIn(4)) {
            // The write is reported as failed, and may have been made all the same.
            const HistoryUpdate failed = store.stored.update("m", machine.record());
            if (dice.oneIn(3)) continue;
            store.apply(failed.changes);
        } else if (dice.oneIn(8)) {
            store.saveAll(machine);
        } else {
            store.save(machine);
        }

        LoadedHistory loaded = orThrow(store.load());
        requireSameMachine(loaded.machine, machine);
        requireSameAt(loaded.machine, machine, machine.timeline().start());
        requireSameAt(loaded.machine, machine, anyStepOf(machine, dice));
        if (dice.oneIn(8)) {
            machine = std::move(loaded.machine);
            store.stored = loaded.stored;
        }
    }
    store.apply(StoredHistory::erasure("m"));
    CHECK(store.values.empty());
}

TEST_CASE("a save is small whatever the size of the program, the journal, memory or output") {
    Machine machine = GENERATE(true, false) ? megabyteMachine() : machineOf("marie", chatterer);
    Dice dice{1};
    HistoryStore store;
    store.save(machine);
    // These edits all but fill the journal, and leave the program's own cells alone.
    const auto editData = [&](std::size_t count) {
        std::vector<Assignment> assignments(count);
        for (Assignment& each : assignments) {
            each = {Place::cell(Address{2'000 + dice.below(2'000)}), dice.below(65'536)};
        }
        REQUIRE(machine.edit(assignments));
    };
    for (int part = 0; part < 9; ++part) {
        runSteps(machine, 1);
        editData(11'000);
    }
    store.saveAll(machine);

    const std::vector<std::function<void()>> actions{
        [&] { runSteps(machine, 3'000'000); },
        [&] { runSteps(machine, 1); },
        [&] { editData(1); },
        [&] { machine.seek(machine.state().step() - 1); },
        [&] { REQUIRE(supplyAtRandom(machine, dice, 1)); },
        [&] { REQUIRE(machine.addBookmark("here")); }};
    const bool followsUp = GENERATE(true, false);
    for (std::size_t index = 0; index < 8 * actions.size(); ++index) {
        CAPTURE(followsUp, index);
        actions[index % actions.size()]();
        CHECK((followsUp ? store.saveAll(machine) : store.save(machine)) <= maxSaveBytes);
        if (index % 5 == 0) requireSameMachine(orThrow(store.load()).machine, machine);
    }
}

TEST_CASE("a journal that loses its start keeps its other blocks") {
    Machine machine = machineOf("marie", echoer);
    Dice dice{1};
    const auto addEntries = [&](std::size_t count) {
        REQUIRE(supplyAtRandom(machine, dice, count));
        runSteps(machine, 4 * count);
        std::vector<Assignment> assignments(count);
        for (Assignment& each : assignments) each = {Place::cell(Address{9}), dice.below(65'536)};
        REQUIRE(machine.edit(assignments));
    };
    HistoryStore store;
    for (int cut = 0; cut < 3; ++cut) {
        const Journal& journal = machine.timeline().journal();
        while (journal.edits.size() + journal.input.size() < Journal::capacity - 200)
            addEntries(77);
        store.saveAll(machine);
        // The blocks must also be found again by a daemon that has only loaded them.
        if (cut > 0) store.stored = orThrow(store.load()).stored;
        const Step start = machine.timeline().start();
        while (machine.timeline().start() == start) {
            addEntries(10);
            CHECK(store.save(machine) <= maxSaveBytes);
        }
        CHECK(journal.edits.size() > 10'000);
        requireSameMachine(orThrow(store.load()).machine, machine);
    }
}

TEST_CASE("only what a user adds counts as added, and only a small update is quick") {
    Machine machine = machineOf("marie", echoer, "1 2 3");
    HistoryStore store;
    CHECK(store.stored.isQuickUpdate(machine.record()));
    CHECK_FALSE(store.stored.isQuickUpdate(megabyteMachine().record()));
    const std::size_t first = store.stored.update("m", machine.record()).addedBytes;
    store.save(machine);
    CHECK(first == store.size());

    runSteps(machine, 5);
    CHECK(store.stored.update("m", machine.record()).addedBytes == 0);
    CHECK(store.save(machine) < 2'000);
    Dice dice{1};
    REQUIRE(supplyAtRandom(machine, dice, 50'000));
    CHECK(store.stored.update("m", machine.record()).addedBytes > 100'000);
    CHECK_FALSE(store.stored.isQuickUpdate(machine.record()));
    store.save(machine);
    CHECK(store.stored.footprint() > 100'000);
}

TEST_CASE("the stored size stays bounded as a machine runs, and falls with a smaller program") {
    Machine machine = megabyteMachine();
    HistoryStore store;
    store.save(machine);
    const std::size_t program = store.size();
    std::size_t largest = 0;
    for (int round = 0; round < 60; ++round) {
        runSteps(machine, 1'000'000);
        store.saveAll(machine);
        largest = std::max(largest, store.size());
    }
    CHECK(largest < program + 22 * 160'000);

    store.saveAll(machineOf("marie", echoer));
    CHECK(store.size() < 20'000);
}

TEST_CASE("a save writes the whole position rather than leave a load too much to replay") {
    Machine machine = machineOf("mlj", scribbler);
    HistoryStore store;
    store.save(machine);
    runSteps(machine, 1'000'000);
    // Moving the end of this record stands in for a run of minutes.
    MachineRecord record = machine.record();
    record.snapshots = {record.snapshots.front(), record.snapshots.back()};
    record.position = record.end = record.snapshots.back().processor.step =
        Step{stored_form::maxReplay + 1};
    machine = orThrow(Machine::restore(record));
    CHECK(store.save(machine) > 100'000);
    requireSameMachine(orThrow(store.load()).machine, machine);
}

TEST_CASE("an imported history that does not replay comes back as it was saved") {
    Machine original = machineOf("mlj", scribbler);
    runSteps(original, 3'000'000);
    MachineRecord record = original.record();
    for (Snapshot& snapshot : record.snapshots) {
        snapshot.processor.registers[3] ^= static_cast<Word>(snapshot.step().value / 1'000);
    }
    Machine machine = orThrow(archive::decode(archive::encode(record)));

    HistoryStore store;
    if (GENERATE(true, false)) store.saveAll(original);
    Dice dice{1};
    for (int round = 0; round < 8; ++round) {
        store.save(machine);
        requireSameMachine(orThrow(store.load()).machine, machine);
        machine.seek(anyStepOf(machine, dice));
        runSteps(machine, 500'000);
    }
}

TEST_CASE("a forged position is refused without a long replay") {
    HistoryStore store;
    store.save(GENERATE(true, false) ? machineOf("mlj", scribbler) : machineOf("marie", "Halt"));
    std::string& bytes = store.values.at("history/m/head");
    stored_form::Head head = orThrow(stored_form::decodeHead(bytes));
    head.position = Step{stored_form::maxReplay + 1};
    head.end = GENERATE(Step{}, Step{std::uint64_t{1} << 60U});
    bytes = stored_form::encodeHead(head);
    CHECK_THAT(store.load().error().message, contains("history/m/head") && contains("position"));
}

TEST_CASE("an error names the record that is damaged or missing") {
    Machine machine = machineOf("marie", echoer, "1 2 3");
    HistoryStore store;
    store.save(machine);
    runSteps(machine, 9);
    Dice dice{1};
    editAtRandom(machine, dice, 300);
    REQUIRE(supplyAtRandom(machine, dice, 600));
    REQUIRE(machine.addBookmark("here"));
    store.saveAll(machine);
    REQUIRE(store.values.size() > 8);

    const std::vector<std::function<void(HistoryStore&, const std::string&)>> damages{
        [](HistoryStore& it, const std::string& path) { it.values.erase(path); },
        [](HistoryStore& it, const std::string& path) { it.values[path].clear(); },
        [](HistoryStore& it, const std::string& path) { it.values[path].pop_back(); },
        [&](HistoryStore& it, const std::string& path) {
            it.values[path][dice.below(it.values[path].size())] ^= 1;
        }};
    for (const auto& record : store.values) {
        for (const auto& damage : damages) {
            HistoryStore damaged = store;
            damage(damaged, record.first);
            const Result<LoadedHistory> loaded = damaged.load();
            REQUIRE_FALSE(loaded);
            CHECK_THAT(loaded.error().message, contains(record.first) && contains("damaged"));
        }
    }
}

TEST_CASE("a save that knows nothing of the store leaves nothing of what was there") {
    Machine old = machineOf("mlj", scribbler);
    HistoryStore store;
    store.save(old);
    runSteps(old, 1'000'000);
    store.saveAll(old);
    store.values["archive/m"] = "stale";

    const Machine machine = machineOf("marie", echoer);
    HistoryStore fresh;
    fresh.save(machine);
    store.stored = {};
    store.save(machine);
    CHECK(store.values == fresh.values);
}

}  // namespace
}  // namespace steplab::test
