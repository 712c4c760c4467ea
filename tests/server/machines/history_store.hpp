#pragma once

#include <map>
#include <set>

#include "protocols/archive/archive.hpp"
#include "server/machines/stored_history.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {

/// One machine's history in a store that is only a map.
struct HistoryStore {
    std::map<std::string, std::string> values;
    StoredHistory stored;
    bool isComplete = true;

    /// Makes a write, and checks that no two of its changes cover the same path.
    void apply(const std::vector<RecordChange>& changes) {
        std::set<std::string> touched;
        for (const RecordChange& change : changes) {
            if (!touched.insert(change.path()).second) FAIL(change.path() << " is changed twice");
            if (change.action == RecordChange::Action::put) values[change.path()] = change.value;
            if (change.action == RecordChange::Action::erase) values.erase(change.path());
        }
        for (const RecordChange& change : changes) {
            if (change.action != RecordChange::Action::erasePrefix) continue;
            const auto isCovered = [&](const auto& path) {
                return path.starts_with(change.path());
            };
            REQUIRE(std::ranges::count_if(touched, isCovered) == 1);
            std::erase_if(values, [&](const auto& entry) { return isCovered(entry.first); });
        }
    }

    /// Gives the size of the write, erasures included.
    std::size_t save(const Machine& machine) {
        const HistoryUpdate update = stored.update("m", machine.record());
        apply(update.changes);
        stored = update.after;
        isComplete = update.isComplete;
        std::size_t bytes = 0;
        for (const RecordChange& change : update.changes) bytes += change.storedSize();
        return bytes;
    }

    /// Saves until nothing is left to write, and gives the size of the largest write.
    std::size_t saveAll(const Machine& machine) {
        std::size_t largest = save(machine);
        for (int count = 0; !isComplete && count < 300; ++count) {
            largest = std::max(largest, save(machine));
        }
        REQUIRE(isComplete);
        return largest;
    }

    Result<LoadedHistory> load() const {
        std::vector<Record> records;
        for (const std::string& prefix : StoredHistory::prefixes("m")) {
            for (const auto& [path, value] : values) {
                if (path.starts_with(prefix)) records.push_back({path, value});
            }
        }
        return StoredHistory::load("m", records);
    }

    std::size_t size() const {
        std::size_t bytes = 0;
        for (const auto& [path, value] : values)
            bytes += path.size() + value.size() + recordOverhead;
        return bytes;
    }
};

inline void requireSameState(const State& one, const State& other) {
    REQUIRE(one.step().value == other.step().value);
    REQUIRE(one.processor == other.processor);
    REQUIRE(one.stack == other.stack);
    const Pages pages = State{one}.capture().pages;
    const Pages otherPages = State{other}.capture().pages;
    REQUIRE(std::ranges::equal(pages, otherPages, [](const auto& left, const auto& right) {
        return (left ? *left : Page{}) == (right ? *right : Page{});
    }));
}

inline void requireSameMachine(const Machine& loaded, const Machine& saved) {
    requireSameState(loaded.state(), saved.state());
    REQUIRE(loaded.timeline().start() == saved.timeline().start());
    REQUIRE(loaded.timeline().end() == saved.timeline().end());
    REQUIRE(loaded.timeline().journal() == saved.timeline().journal());
    REQUIRE((loaded.consoleText() == saved.consoleText()));
    REQUIRE(std::ranges::equal(loaded.pendingInput(), saved.pendingInput()));

    // An export has every field, so it compares programs, setups and bookmarks.
    const auto exported = [](const Machine& machine) {
        return archive::encode({.program = machine.sharedProgram(),
                                .setup = machine.setup(),
                                .bookmarks = machine.bookmarks()});
    };
    REQUIRE((exported(loaded) == exported(saved)));
}

inline void requireSameAt(Machine loaded, Machine saved, Step step) {
    loaded.seek(step);
    saved.seek(step);
    requireSameState(loaded.state(), saved.state());
}

/// Stops early if the program does.
inline void runSteps(Machine& machine, std::uint64_t steps) {
    const Step target = machine.state().step() + steps;
    RunBuffers buffers;
    while (machine.state().step() < target &&
           machine.run(Traps::none(), target - machine.state().step(), buffers) ==
               Outcome::proceed) {
    }
}

}  // namespace steplab::test
