#pragma once

#include <string>
#include <vector>

#include "core/debug/debugger.hpp"
#include "core/debug/place_names.hpp"
#include "core/debug/write_search.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {

/// A client of a debugger that runs the slices itself and notes what it hears.
class Driver final : public Client {
public:
    explicit Driver(Debugger& target, std::string name = "driver") : debugger{target} {
        debugger.attach(*this, std::move(name));
    }
    ~Driver() override { debugger.detach(*this); }

    void notify(const Event& event) override {
        if (const auto* printed = std::get_if<event::Output>(&event)) output += printed->text;
        if (const auto* logged = std::get_if<event::Logged>(&event)) logs.push_back(logged->text);
        if (keepsEvents) events.push_back(event);
    }
    StopRules& rules() override { return stopRules; }
    bool isBacklogged() const override { return backlogged; }

    /// Gives up on a machine that is still running after this many slices.
    void work(std::uint64_t slices = 100'000) {
        for (; slices > 0 && debugger.hasWork(); --slices) debugger.runSlice();
    }
    const Stop& go(Goal goal) {
        debugger.resume(*this, goal);
        work();
        return debugger.lastStop();
    }
    const Stop& go(Goal::Kind kind) { return go(Goal{.kind = kind}); }

    const Machine& machine() const { return debugger.machine(); }
    std::uint64_t step() const { return machine().state().step().value; }
    int line() const { return machine().program().lineAt(machine().state().focus())->line; }
    Place place(std::string_view name) const {
        return orThrow(parsePlace(machine().program(), name));
    }
    Word value(std::string_view name) const { return machine().state().read(place(name)); }

    void set(std::string_view name, std::int64_t number) {
        const Assignment assignment = orThrow(parseAssignment(machine().program(), name, number));
        if (auto done = debugger.edit(this, {&assignment, 1}); !done) {
            throw std::runtime_error{done.error().message};
        }
    }
    Trigger& breakAt(std::string_view label, int id = 1) {
        return stopRules.breakpoints.emplace_back(Breakpoint{place(label).address(), {id}}).trigger;
    }
    Watchpoint& watch(std::string_view name) {
        return stopRules.watchpoints.emplace_back(
            Watchpoint{.place = place(name), .onWrite = true});
    }
    template <class Search>
    auto ask(typename Search::Question question) {
        const auto query = makeQuery<Search>(std::move(question));
        debugger.ask(*this, query);
        work();
        return query->answer();
    }
    std::optional<Write> whoWrote(Place target) { return ask<WriteSearch>(target); }

    Debugger& debugger;
    StopRules stopRules;
    bool backlogged{};
    bool keepsEvents{};
    std::string output;
    std::vector<std::string> logs;
    std::vector<Event> events;
};

/// A machine and its one client.
struct Debugged {
    explicit Debugged(Machine machine) : debugger{std::move(machine), [] {}} {}
    Debugged(std::string_view isa, std::string_view source, std::string input = "")
        : Debugged{machineOf(isa, source, std::move(input))} {}

    Driver* operator->() { return &driver; }

    Debugger debugger;
    Driver driver{debugger};
};

}  // namespace steplab::test
