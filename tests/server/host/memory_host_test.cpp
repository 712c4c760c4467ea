#include "server/host/memory_host.hpp"

#include "core/debug/write_search.hpp"
#include "protocols/dap/dap.hpp"
#include "protocols/gdb/fields.hpp"
#include "protocols/gdb/framing.hpp"
#include "protocols/gdb/gdb.hpp"
#include "protocols/json/json.hpp"
#include "tests/protocols/fakes.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

using json::Value;

constexpr const char* printsSeven = "Load x\nOutput\nHalt\nx, DEC 7\n";
constexpr const char* countsUp =
    "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1\n";

/// A DAP client that drives the host as a page would: it feeds a message, and runs a few slices.
struct Editor {
    explicit Editor(MemoryHost& on) : host{on} {}

    /// Gives the response, or null if there is none yet.
    Value ask(const std::string& command, const Value& arguments = Value::object()) {
        session->receive(json::serialize(
            {{"seq", ++seq}, {"type", "request"}, {"command", command}, {"arguments", arguments}}));
        host.runSlices(10);
        return last("request_seq", seq);
    }
    Value start(const std::string& command, Value arguments) {
        arguments["stopOnEntry"] = true;
        ask("initialize");
        Value response = ask(command, arguments);
        ask("configurationDone");
        return response;
    }
    Value launch(const std::string& name, const char* source) {
        return start("launch", {{"program", name + ".mas"}, {"source", source}})["body"]["machine"];
    }
    Value machines() { return ask("steplab/machines")["body"]["machines"]; }
    Value event(const char* name) const { return last("event", name)["body"]; }
    Value last(const char* key, const Value& wanted) const {
        Value found;
        for (const std::string& text : wire.sent) {
            if (Value message = Value::parse(text); message[key] == wanted) found = message;
        }
        return found;
    }

    MemoryHost& host;
    FakeWire wire;
    std::unique_ptr<Protocol> session = dap::makeSession(wire, host, Framing::bare);
    int seq{};
};

/// A client that throws, from inside the slice, whenever it hears an event of this kind.
template <class Kind>
struct Thrower final : Client {
    Thrower(MemoryHost& host, const std::string& machine) {
        host.open(machine, [this](auto opened) { lease = orThrow(std::move(opened)); });
        lease->debugger().attach(*this, "");
    }
    ~Thrower() override { lease->debugger().detach(*this); }

    void notify(const Event& event) override {
        if (std::holds_alternative<Kind>(event)) throw std::runtime_error{"out of luck"};
    }
    StopRules& rules() override { return noRules; }

    std::unique_ptr<Lease> lease;
    StopRules noRules;
};

TEST_CASE("a program is read through the given reader, run, and stepped back") {
    MemoryHost host{{.readFile = [](const std::string& path) -> Result<std::string> {
        return path == "/seven.mas" ? Result<std::string>{printsSeven} : fail("no such file");
    }}};
    Editor editor{host};
    CHECK(editor.start("launch", {{"program", "/seven.mas"}})["success"] == true);
    editor.ask("next");
    editor.ask("next");
    CHECK_THAT(editor.event("output").dump(), contains("7"));
    editor.ask("stepBack");
    CHECK(editor.machines().at(0)["steps"] == 1);
    CHECK_FALSE(host.runSlices(1));

    MemoryHost withoutFiles{{}};
    CHECK_THAT(Editor{withoutFiles}.start("launch", {{"program", "/seven.mas"}}).dump(),
               contains("opens no files"));
}

TEST_CASE("machines are found by id, number or name, and end with their last client") {
    MemoryHost host{{}};
    std::optional<Editor> launcher{host};
    const Value first = launcher->launch("first", printsSeven);
    CHECK(first["owner"] == "administrator");
    CHECK(first["state"] == "stopped");
    Editor other{host};
    other.launch("second", countsUp);

    for (const Value& wanted : {first["id"], Value(1), Value("first")}) {
        CHECK(Editor{host}.start("attach", {{"machine", wanted}})["body"]["machine"] == first);
    }
    CHECK(Editor{host}.start("attach", {})["body"]["machine"]["name"] == "second");
    CHECK_THAT(Editor{host}.start("attach", {{"machine", "third"}}).dump(), contains("no machine"));

    CHECK(other.machines().size() == 2);
    launcher.reset();
    host.runSlices(10);
    CHECK(other.machines().size() == 1);
}

TEST_CASE("a kept machine outlasts its clients, until one kills it") {
    MemoryHost host{{}};
    const std::string id = host.keep("kept", machineOf("marie", countsUp));
    Editor{host}.start("attach", {{"machine", id}});
    Editor killer{host};
    Editor watcher{host};
    CHECK(killer.start("attach", {{"machine", id}})["success"] == true);
    watcher.start("attach", {});
    killer.ask("terminate");
    CHECK(watcher.event("output")["output"] == "The machine was killed.\n");
    CHECK(watcher.machines() == Value::array());
}

TEST_CASE("a token is refused, and its caller can go on without one") {
    MemoryHost host{{.readFile = [](const std::string&) { return Result<std::string>{"Halt"}; }}};
    Editor editor{host};
    CHECK_THAT(editor.ask("steplab/machines", {{"token", "x"}}).dump(), contains("takes no token"));
    CHECK_THAT(editor.ask("steplab/machines").dump(), contains(R"("success":true)"));
    CHECK(host.readFile("/a.mas"));
}

TEST_CASE("a slice that throws stops its own machine with a message, and no other") {
    MemoryHost host{{}};
    Editor bystander{host};
    bystander.launch("bystander", countsUp);
    bystander.ask("steplab/seek", {{"step", 1ULL << 50U}});
    Editor victim{host};
    victim.launch("victim", "loop, Add one\nOutput\nJump loop\none, DEC 1\n");
    {
        const Thrower<event::Output> thrower{host, "victim"};
        // This one throws again while the clients are being told.
        const Thrower<event::Stopped> another{host, "victim"};
        victim.ask("continue");
    }
    CHECK_THAT(victim.event("stopped").dump(), contains("internal error: out of luck"));
    const Value before = victim.machines();
    CHECK(before.at(1)["state"] == "stopped");

    victim.ask("next");
    const Value after = victim.machines();
    CHECK(after.at(1)["steps"] == before.at(1)["steps"].get<int>() + 1);
    CHECK(after.at(0)["state"] == "running");
    CHECK(after.at(0)["steps"] > before.at(0)["steps"]);
    bystander.ask("pause");
    CHECK_FALSE(host.runSlices(10));
}

TEST_CASE("a slice that throws fails the searches that DAP and gdb are waiting for") {
    MemoryHost host{{}};
    Editor editor{host};
    editor.launch("count", countsUp);
    editor.ask("steplab/seek", {{"step", 20'000'000}});
    while (host.runSlices(100)) {
    }
    FakeWire gdbWire;
    const auto gdbSession = gdb::makeSession(gdbWire, host);
    gdbSession->receive("+" + gdb::framed("?"));
    gdbSession->receive("+" + gdb::framed("qRcmd," + gdb::toHex("who-wrote one")));
    CHECK(editor.ask("evaluate", {{"expression", "who-wrote one"}, {"context", "repl"}}).is_null());

    Thrower<event::Progress> thrower{host, "count"};
    thrower.lease->debugger().ask(thrower, makeQuery<WriteSearch>(Place::cell(Address{5})));
    CHECK_FALSE(host.runSlices(10));
    CHECK_THAT(editor.last("request_seq", editor.seq).value("message", ""),
               contains("out of luck"));
    CHECK_THAT(gdbWire.take(), contains(gdb::toHex("out of luck")));
}

}  // namespace
}  // namespace steplab::test
