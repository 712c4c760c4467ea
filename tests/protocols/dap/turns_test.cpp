// What a session does at once, what it gives to the worker, and what memory it reports.

#include <fmt/core.h>

#include "protocols/dap/dap.hpp"
#include "protocols/json/text_codecs.hpp"
#include "tests/protocols/dap/dap_fixture.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

/// Line n + 3 has the label `an`, and the cell there holds n.
std::string labelledSource(int labels) {
    std::string source = "inc r0\next\n";
    for (int n = 0; n < labels; ++n) source += fmt::format("a{0}: .word {0}\n", n);
    return source;
}

void launchMlj(DapFixture& dap, const std::string& source) {
    dap.launch(source, R"({"isa": "mlj"})");
}

std::string functionBreakpoints(std::size_t count, const std::string& name) {
    return Value{{"breakpoints", Value(count, {{"name", name}, {"condition", "1 == 1"}})}}.dump();
}

std::string restartWith(const std::string& source) {
    return Value{
        {"arguments", {{"program", "/course/test.mas"}, {"source", source}, {"stopOnEntry", true}}}}
        .dump();
}

TEST_CASE("an answer is made at once for a small program, and on the worker for a large one") {
    const auto [command, arguments] = GENERATE(table<std::string, std::string>({
        {"steplab/describe", "null"},
        {"steplab/export", "null"},
        {"variables", R"({"variablesReference": 2})"},
        {"completions", R"({"text": "a", "column": 2})"},
        {"source", R"({"source": {"path": "/course/test.mas"}})"},
        {"stackTrace", R"({"text": "ext"})"},
        {"breakpointLocations",
         R"({"source": {"path": "/course/test.mas"}, "line": 1, "endLine": 99999})"},
    }));
    CAPTURE(command);
    const bool isLarge = GENERATE(false, true);
    FakeHost host;
    DapFixture dap{host};
    launchMlj(dap, labelledSource(isLarge ? 9000 : 20));
    dap.wire.holdsWork = true;
    const int request = dap.send(command, arguments);
    dap.send("threads");
    CHECK(dap.wire.sent.empty() == isLarge);
    dap.wire.finishAllWork();
    CHECK(dap.takeNames() == Names{command, "threads"});
    CHECK(dap.response(request)["success"] == true);
    CHECK((dap.wire.offloads > 0) == isLarge);
}

TEST_CASE("an answer from the worker shows the machine as it was, and later events follow it") {
    FakeHost host;
    DapFixture dap{host};
    DapFixture other{host};
    launchMlj(dap, labelledSource(1000));
    other.attach();
    dap.takeNames();
    dap.wire.holdsWork = true;
    const int request =
        dap.send("variables", R"({"variablesReference": 2, "format": {"hex": true}})");
    other.ask("setExpression", R"({"expression": "a999", "value": "1"})");
    CHECK(dap.wire.sent.empty());

    dap.wire.finishAllWork();
    REQUIRE(dap.wire.sent.size() == 2);
    CHECK(Value::parse(dap.wire.sent[1])["seq"] ==
          Value::parse(dap.wire.sent[0])["seq"].get<int>() + 1);
    CHECK(dap.takeNames() == Names{"variables", "!invalidated"});
    CHECK(dap.response(request)["body"]["variables"][999]["value"] == "0x03E7");
}

TEST_CASE("a request for much is offloaded whatever the program") {
    const auto [command, arguments] = GENERATE(table<std::string, std::string>({
        {"disassemble", R"({"memoryReference": "0", "instructionCount": 2000})"},
        {"disassemble",
         R"({"memoryReference": "0", "instructionOffset": 9000, "instructionCount": 1})"},
        {"readMemory", R"({"memoryReference": "0", "count": 131072})"},
        {"steplab/machines", "null"},
        {"evaluate", R"({"expression": "machines", "context": "repl"})"},
    }));
    CAPTURE(command);
    FakeHost host;
    DapFixture dap{host};
    launchMlj(dap, "ext");
    for (int n = 0; n < 200; ++n) host.add("other", machineOf("lmc", "HLT"));
    dap.ask(command, arguments);
    CHECK(dap.wire.offloads == 1);
}

TEST_CASE("a large write keeps the other bytes of the cells at its ends") {
    FakeHost host;
    DapFixture dap{host};
    launchMlj(dap, "ext");
    dap.ask("steplab/edit", R"({"place": "[0]", "value": "0x1234"})");
    dap.ask("steplab/edit", R"({"place": "[30000]", "value": "0x5678"})");
    const Value write{{"memoryReference", "0"},
                      {"offset", 1},
                      {"data", json::encodeBase64(std::string(60'000, '\xAA'))}};
    CHECK(dap.ask("writeMemory", write.dump())["bytesWritten"] == 60'000);
    const Memory& memory = host.newest().machine().state().memory;
    CHECK(memory[Address{0}] == 0xAA34);
    CHECK(memory[Address{1}] == 0xAAAA);
    CHECK(memory[Address{30'000}] == 0x56AA);
}

TEST_CASE("only text and input may be long") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch("Input\nHalt");
    const std::string ones = [] {
        std::string text;
        for (int n = 0; n < 40'000; ++n) text += "1 ";
        return text;
    }();
    CHECK(dap.refusal("setExpression", Value{{"expression", "ac"}, {"value", ones}}.dump()) ==
          "`arguments.value` must be at most 65536 bytes long");
    CHECK_THAT(dap.refusal("evaluate", Value{{"expression", ones}, {"context", "repl"}}.dump()),
               contains("at most 8192 bytes"));
    dap.ask("steplab/input", Value{{"text", ones}}.dump());
    dap.ask("evaluate", Value{{"expression", "input " + ones}, {"context", "repl"}}.dump());
    CHECK(host.newest().machine().pendingInput().size() == 80'000);
}

TEST_CASE("many breakpoints are resolved in a new program before it runs") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch("Clear\nend, Halt");
    dap.ask("setFunctionBreakpoints", functionBreakpoints(1000, "end"));
    dap.wire.holdsWork = true;
    dap.send("restart", restartWith("Clear\nClear\nend, Halt"));
    dap.send("continue");
    host.run();
    CHECK(host.newest().machine().state().step() == Step{0});

    dap.wire.finishAllWork();
    host.run();
    CHECK(dap.events("breakpoint").size() == 1000);
    CHECK(dap.events("stopped").back()["reason"] == "function breakpoint");
    CHECK(host.newest().machine().state().step() == Step{2});
}

TEST_CASE("breakpoints follow a program that is replaced while the worker resolves them") {
    FakeHost host;
    DapFixture owner{host};
    DapFixture dap{host};
    owner.launch("Clear\nend, Halt");
    dap.attach();
    dap.wire.holdsWork = true;
    dap.send("setFunctionBreakpoints", functionBreakpoints(1000, "end"));
    const int rounds = GENERATE(2, 3, 4);
    for (int round = 0; round < rounds; ++round) dap.wire.finishWork();
    owner.ask("restart", restartWith("Clear\nClear\nend, Halt"));
    dap.wire.finishWork();
    owner.ask("restart", restartWith("Clear\nClear\nClear\nend, Halt"));
    dap.send("continue");
    dap.wire.finishAllWork();
    host.run();
    CHECK(dap.events("stopped").back()["reason"] == "function breakpoint");
    CHECK(host.newest().machine().state().step() == Step{3});
}

TEST_CASE("a session yields between pipelined requests, and names only those that it knows") {
    FakeHost host;
    DapFixture dap{host};
    dap.wire.yields = true;
    for (const char* command : {"threads", "my secret", "loadedSources"}) dap.send(command);
    CHECK(dap.takeNames() == Names{"threads"});
    dap.session->drained();
    CHECK(dap.takeNames() == Names{"my secret"});
    dap.session->drained();
    CHECK(dap.takeNames() == Names{"loadedSources"});
    CHECK(dap.wire.requestNames == Names{"threads", "loadedSources"});
}

TEST_CASE("breakpoints that do not fit in memory are refused, and the old ones stay") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch("Clear\nend, Halt");
    dap.ask("setFunctionBreakpoints", functionBreakpoints(1, "end"));
    dap.wire.budget = 500'000;
    CHECK(dap.refusal("setFunctionBreakpoints", functionBreakpoints(1000, "main")) ==
          "your memory is used up");
    CHECK(dap.wire.heldBytes == 0);
    dap.ask("continue");
    host.run();
    CHECK(dap.events("stopped").back()["reason"] == "function breakpoint");

    dap.wire.budget = SIZE_MAX;
    dap.ask("setFunctionBreakpoints", functionBreakpoints(1000, "main"));
    CHECK(dap.wire.heldBytes > 500'000);
    dap.ask("setFunctionBreakpoints", functionBreakpoints(0, ""));
    CHECK(dap.wire.heldBytes == 0);
}

TEST_CASE("the text of a launch counts for as long as it is kept for a restart") {
    FakeHost host;
    DapFixture dap{host};
    const std::string source = "Halt" + std::string(100'000, '\n');
    dap.launch(source);
    CHECK(dap.wire.heldBytes >= source.size());
    // This leaves room for the message, but not for a copy of the text besides.
    dap.wire.budget = dap.wire.heldBytes + source.size() * 3 / 2;
    const std::string comments = [] {
        std::string text = "Clear\nHalt";
        for (int line = 0; line < 100; ++line) text += "\n/" + std::string(998, '-');
        return text;
    }();
    CHECK(dap.refusal("restart", restartWith(comments)) == "your memory is used up");
    CHECK(host.newest().machine().program().source == source);
    dap.ask("restart", restartWith("Halt"));
    CHECK(dap.wire.heldBytes == 0);
}

TEST_CASE("a client that is behind counts the old program that it keeps alive") {
    FakeHost host;
    DapFixture owner{host};
    DapFixture watcher{host};
    launchMlj(owner, labelledSource(2000));
    watcher.attach();
    const bool hasRoom = GENERATE(true, false);
    watcher.wire.budget = hasRoom ? SIZE_MAX : 0;
    const std::weak_ptr<const Program> old = host.newest().machine().sharedProgram();
    watcher.wire.backlogged = true;
    owner.ask("restart", restartWith("Halt"));
    CHECK(old.expired() == !hasRoom);
    CHECK((watcher.wire.heldBytes > 0) == hasRoom);

    watcher.wire.backlogged = false;
    watcher.session->drained();
    CHECK(old.expired());
    CHECK(watcher.wire.heldBytes == 0);
    CHECK(watcher.ask("steplab/describe")["program"]["text"] == "Halt");
}

TEST_CASE("a message counts from its header on, and one that does not fit ends the session") {
    FakeHost host;
    FakeWire wire;
    const auto session = dap::makeSession(wire, host, Framing::contentLength);
    const bool hasRoom = GENERATE(true, false);
    wire.budget = hasRoom ? SIZE_MAX : 999'999;
    session->receive("Content-Length: 1000000\r\n\r\n{");
    CHECK(wire.heldBytes == (hasRoom ? 1'000'000 : 0));
    CHECK(wire.closed == !hasRoom);
    if (!hasRoom) CHECK_THAT(wire.take(), contains("your memory is used up"));
}

}  // namespace
}  // namespace steplab::test
