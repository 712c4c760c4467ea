// How the history of a machine with several files and a keyboard is stored.

#include "tests/server/machines/history_store.hpp"
#include "tests/support/two_files.hpp"

namespace steplab::test {
namespace {

void press(Machine& machine, Cell key, std::uint64_t delay = 0) {
    REQUIRE(machine.supply({&key, 1}, delay));
}

int formatIn(const HistoryStore& store) {
    return store.values.at("history/m/head").front();
}

TEST_CASE("only a machine that needs it is stored in format 2") {
    HistoryStore store;
    store.save(twoFileMachine());
    CHECK(formatIn(store) == 2);
    store.save(machineOf("marie", "Halt"));
    CHECK(formatIn(store) == 1);
}

TEST_CASE("keys load with their steps, whatever futures were dropped on the way") {
    const int seed = GENERATE(range(0, 4));
    Dice dice{static_cast<std::uint64_t>(seed)};
    Machine machine = twoFileMachine("ab");
    HistoryStore store;
    const auto anyStep = [&] { return Step{dice.below(machine.timeline().end().value + 1)}; };
    int trapsSaved = 0;
    for (int round = 0; round < 40; ++round) {
        CAPTURE(seed, round);
        if (dice.oneIn(4)) machine.seek(anyStep());
        for (auto left = dice.below(4); left > 0; --left) {
            press(machine, static_cast<Cell>('a' + dice.below(26)), dice.below(3) * 20);
            runSteps(machine, dice.below(90));
        }
        store.save(machine);

        LoadedHistory loaded = orThrow(store.load());
        requireSameMachine(loaded.machine, machine);
        requireSameAt(loaded.machine, machine, anyStep());
        trapsSaved += machine.program().isSystemAt(machine.state().pc()) ? 1 : 0;
        if (dice.oneIn(4)) {
            machine = std::move(loaded.machine);
            store.stored = loaded.stored;
        }
    }
    CHECK(trapsSaved > 0);
}

TEST_CASE("a stored state is not kept for a past in which a key came at another time") {
    Machine early = twoFileMachine();
    Machine late = early.restarted({});
    // Neither has taken its key at the saved step, but only one has seen that it is there.
    press(late, 'a', 500);
    runSteps(late, 2);
    HistoryStore store;
    store.save(late);
    press(early, 'a');
    runSteps(early, 600);
    store.save(early);
    requireSameAt(orThrow(store.load()).machine, early, Step{2});
    requireSameAt(orThrow(store.load()).machine, early, Step{3});
}

TEST_CASE("one more key is a small save, however many came before") {
    Machine machine = twoFileMachine();
    for (int count = 0; count < 8'000; ++count) {
        press(machine, 'k');
        runSteps(machine, 30);
    }
    HistoryStore store;
    store.saveAll(machine);
    press(machine, 'k');
    CHECK(store.save(machine) < 5'000);
    requireSameMachine(orThrow(store.load()).machine, machine);
}

}  // namespace
}  // namespace steplab::test
