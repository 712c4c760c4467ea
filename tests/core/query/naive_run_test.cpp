// Each question is held to a naive log of a seeded random run, on every ISA and on its description.

#include <set>

#include "core/isa/registry.hpp"
#include "core/query/landmarks.hpp"
#include "core/query/trace_table.hpp"
#include "core/query/visits.hpp"
#include "core/query/why.hpp"
#include "core/query/writes.hpp"
#include "tests/core/query/forward_model.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

/// Each cell is on a line of its own, whose number is one more than its address.
Machine randomMachine(const Isa& isa, Dice& dice) {
    Program program = *randomProgram(isa, dice);
    for (std::uint32_t cell = 0; cell < program.cells.size(); ++cell) {
        program.lines.push_back({static_cast<int>(cell) + 1, Address{cell}, 1, true});
    }
    Setup setup{.io = program.io};
    for (std::size_t count = 0; isa.hasInput && count < ForwardModel::maxSteps; ++count) {
        setup.input.push_back(static_cast<Cell>(dice.below(isa.cellRange.count)));
    }
    return Machine{std::make_shared<const Program>(std::move(program)), std::move(setup)};
}

/// A random run with random edits, and a log of all that happened in it.
struct LoggedRun {
    LoggedRun(const Isa& isa, std::uint64_t seed) : dice{seed}, machine{randomMachine(isa, dice)} {
        while (addresses.size() < ForwardModel::maxSteps) {
            if (dice.oneIn(25)) edit(randomAssignment(isa, dice));
            // A random program soon stops or spins, and a new pc takes it somewhere else.
            if (!takeStep() || dice.oneIn(20)) {
                edit({pcPlace, dice.below(machine.program().cells.size())});
            }
        }
    }

    /// A jump lays a snapshot on its way, so that a search then crosses two gaps.
    void addSnapshot() {
        machine.seek(Step{});
        machine.seek(machine.timeline().end());
        REQUIRE(machine.timeline().snapshots().size() > 1);
    }

    void edit(Assignment assignment) {
        writes[assignment.place].emplace_back(machine.state().step().value, assignment.value);
        REQUIRE(machine.edit({&assignment, 1}));
        model.edit(assignment.place);
    }

    bool takeStep() {
        const State before = machine.state();
        const std::span<const Cell> pending = machine.pendingInput();
        RunBuffers buffers;
        machine.trace(buffers);
        const Processor& after = machine.state().processor;
        if (after.step == before.step()) return false;

        const auto exception = buffers.effects.exception;
        const std::size_t taken = after.inputs - before.processor.inputs;
        model.step(before, pending.first(taken),
                   exception ? &machine.isa().exceptions[*exception] : nullptr);
        addresses.push_back(before.pc());
        if (model.isSystem()) systemLines.insert(static_cast<int>(before.pc().value) + 1);
        if (!exception) visits[before.pc()].push_back(before.step());
        if (taken > 0) inputSteps.push_back(after.step);
        if (!buffers.output.empty()) outputSteps.push_back(after.step);
        std::map<Place, Word> results;
        for (const Access& access : buffers.effects.accesses) {
            if (access.isWrite) results[access.place] = access.after;
        }
        for (const auto& [place, value] : results)
            writes[place].emplace_back(after.step.value, value);
        return true;
    }

    template <class Search>
    auto ask(typename Search::Question question) {
        // Small and uneven slices end in every part of a search.
        Search search{machine, question};
        while (!search.advance(1 + dice.below(20'000))) continue;
        return search.answer();
    }

    /// The step that enters an operating system has no line of its own in a chain.
    void checkChain(const Chain& chain, const ForwardModel::Sources& sources) const {
        std::set<int> lines;
        std::vector<std::uint64_t> inputs;
        for (std::size_t index = 0; index < ForwardModel::maxSteps; ++index) {
            const auto line = static_cast<int>(addresses[index].value) + 1;
            const bool hasLine = machine.program().lineAt(addresses[index]) != nullptr;
            if (sources[index] && hasLine && !systemLines.contains(line)) lines.insert(line);
            if (sources[ForwardModel::maxSteps + index]) inputs.push_back(index + 1);
        }
        std::set<int> found{chain.lines.begin(), chain.lines.end()};
        std::erase_if(found, [&](int line) { return systemLines.contains(line); });
        CHECK(found == lines);
        CHECK(chain.inputs == inputs);
    }

    Dice dice;
    Machine machine;
    ForwardModel model{machine.isa()};
    std::vector<Address> addresses;  ///< There is one for each step.
    std::set<int> systemLines;
    std::map<Place, std::vector<std::pair<std::uint64_t, Word>>> writes;
    std::map<Address, std::vector<Step>> visits;
    std::vector<Step> inputSteps;
    std::vector<Step> outputSteps;
};

void forEachRun(std::uint64_t seeds, const std::function<void(LoggedRun&)>& check) {
    for (const IsaPtr& builtIn : builtInIsas()) {
        const IsaPtr described = isaOf(builtIn->description);
        for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
            INFO(builtIn->id << " with seed " << seed);
            LoggedRun run{seed % 2 == 0 ? *described : *builtIn, seed};
            if (seed % 3 != 0) run.addSnapshot();
            check(run);
        }
    }
}

TEST_CASE("why finds the lines and the inputs that a model carries forwards") {
    std::size_t longChains = 0;
    forEachRun(6, [&](LoggedRun& run) {
        const Isa& isa = run.machine.isa();
        for (const auto& [place, history] : run.writes) {
            if (place == pcPlace) continue;
            INFO(placeName(run.machine.program(), place));
            const Chain chain = run.ask<WhySearch>({place});
            run.checkChain(chain, run.model.sourcesOf(place, bitsOfInterest(isa, place)));
            longChains += chain.lines.size() > 3 ? 1 : 0;
        }
        for (std::size_t index = 0; index < run.model.printed.size(); ++index) {
            INFO("output " << index);
            run.checkChain(run.ask<WhySearch>({Printed{index}}), run.model.printed[index]);
        }
    });
    CHECK(longChains > 100);
}

TEST_CASE("the writes of a place are those of the log") {
    forEachRun(2, [](LoggedRun& run) {
        for (const auto& [place, logged] : run.writes) {
            const WriteHistory history = run.ask<WritesSearch>({place, 1000});
            std::vector<std::pair<std::uint64_t, Word>> found;
            for (const Write& write : history.writes.items()) {
                found.emplace_back(write.step.value, write.after);
            }
            CHECK(found == logged);
        }
    });
}

TEST_CASE("the counts, the visits and the rows for visits are those of the log") {
    forEachRun(2, [](LoggedRun& run) {
        Profile counts(run.machine.isa().cellCount);
        for (const auto& [address, steps] : run.visits) counts[address.value] = steps.size();
        CHECK((run.ask<ProfileSearch>({}) == counts));

        for (const auto& [address, steps] : run.visits) {
            if (!run.dice.oneIn(8)) continue;
            CHECK(std::ranges::equal(run.ask<VisitsSearch>({address, 1000}).steps.items(), steps));
            const TraceTable table = run.ask<TraceSearch>({.columns = {{pcPlace}},
                                                           .rows = TraceSearch::Rows::visits,
                                                           .visited = address,
                                                           .limit = 1000});
            CHECK(std::ranges::equal(table.rows.items(), steps, {}, &TraceRow::start));
        }
    });
}

TEST_CASE("the landmarks of input and output are at the steps of the log") {
    forEachRun(2, [](LoggedRun& run) {
        const HistoryParts parts{run.machine.timeline()};
        const std::vector<Landmark> landmarks = run.ask<LandmarkSearch>({});
        for (auto [kind, steps] : {std::pair{Landmark::Kind::input, run.inputSteps},
                                   std::pair{Landmark::Kind::output, run.outputSteps}}) {
            const auto later =
                std::ranges::unique(steps, {}, [&](Step at) { return parts.of(at); });
            steps.erase(later.begin(), later.end());
            std::vector<Step> found;
            for (const Landmark& landmark : landmarks) {
                if (landmark.kind == kind) found.push_back(landmark.step);
            }
            CHECK((found == steps));
        }
    });
}

}  // namespace
}  // namespace steplab::test
