// The order of messages, and what a slow disk or a slow client does to it.

#include "protocols/dap/session.hpp"

#include "protocols/dap/dap.hpp"
#include "tests/protocols/dap/dap_fixture.hpp"
#include "tests/support/catch.hpp"

namespace steplab::test {
namespace {

const std::string echo = "Input\nOutput\nHalt\nx, DEC 0";
const std::string printer = "loop, Output\nJump loop";

/// About 13 million steps, after the only write of `mark`.
const std::string longRun = R"(
        Store mark
loop,   Load low
        Add one
        Store low
        Skipcond 400
        Jump loop
        Load high
        Subt one
        Store high
        Skipcond 400
        Jump loop
        Halt
mark,   DEC 5
low,    DEC 0
high,   DEC 40
one,    DEC 1
)";

TEST_CASE("the machine runs only once both launch and configurationDone have come") {
    FakeHost host;
    DapFixture dap{host};
    const std::string launch = R"({"program": "/a.mas", "source": "Clear\nHalt"})";
    const std::string breakpoint =
        R"({"source": {"path": "/a.mas"}, "breakpoints": [{"line": 2}]})";
    dap.ask("initialize");
    CHECK(dap.takeNames() == Names{"initialize", "!initialized"});

    SECTION("launch first") {
        dap.ask("launch", launch);
        host.run();
        CHECK(dap.ask("setBreakpoints", breakpoint)["breakpoints"][0]["verified"] == true);
        dap.ask("configurationDone");
    }
    SECTION("launch last") {
        CHECK(dap.ask("setBreakpoints", breakpoint)["breakpoints"][0]["reason"] == "pending");
        dap.ask("configurationDone");
        dap.ask("launch", launch);
        CHECK(dap.events("breakpoint").at(0)["breakpoint"]["verified"] == true);
    }
    host.run();
    REQUIRE(dap.events("stopped").size() == 1);
    CHECK(dap.events("stopped")[0]["reason"] == "breakpoint");
}

TEST_CASE("a response goes out before the stop that it causes") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch(echo);
    dap.send("continue");
    dap.send("pause");
    CHECK(dap.takeNames() == Names{"continue", "pause", "!stopped"});
    dap.send("goto", R"({"targetId": 2})");
    CHECK(dap.takeNames() == Names{"goto", "!invalidated", "!stopped"});
}

TEST_CASE("every change is acknowledged only once it is saved") {
    const auto [command, arguments] = GENERATE(table<std::string, std::string>({
        {"setVariable", R"({"variablesReference": 1, "name": "AC", "value": "1"})"},
        {"setExpression", R"({"expression": "x", "value": "1"})"},
        {"writeMemory", R"({"memoryReference": "3", "data": "AQ=="})"},
        {"goto", R"({"targetId": 1})"},
        {"evaluate", R"({"expression": "x = 1", "context": "repl"})"},
        {"evaluate", R"({"expression": "input 1", "context": "repl"})"},
        {"steplab/edit", R"({"place": "x", "value": 1})"},
        {"steplab/input", R"({"text": "1"})"},
        {"restart", "null"},
        {"launch", R"({"program": "b.mas", "source": "Halt"})"},
    }));
    CAPTURE(command, arguments);
    FakeHost host;
    DapFixture dap{host};
    dap.launch(echo);
    host.holdsSaves = true;
    const int change = dap.send(command, arguments);
    const int later = dap.send("threads");
    CHECK(dap.takeNames().empty());

    SECTION("saved") {
        host.finishSaves();
        CHECK(dap.takeNames().front() == command);
        CHECK(dap.response(change)["success"] == true);
    }
    SECTION("the disk is full") {
        host.finishSaves(fail("the disk is full"));
        CHECK(dap.response(change)["message"] == "the disk is full");
    }
    CHECK(dap.response(later)["success"] == true);
}

TEST_CASE("attaching, reading and stepping need no save") {
    FakeHost host;
    DapFixture owner{host};
    owner.launch("Clear\nClear\nHalt");
    host.holdsSaves = true;
    DapFixture dap{host};
    dap.attach();
    dap.ask("next");
    host.run();
    CHECK(dap.ask("steplab/state")["step"] == 1);
}

TEST_CASE("a launch that cannot be saved leaves the client with no machine") {
    FakeHost host;
    host.holdsSaves = true;
    DapFixture dap{host};
    const int launch = dap.send("launch", R"({"program": "a.mas", "source": "Halt"})");
    host.finishSaves(fail("the disk is full"));
    CHECK(dap.response(launch)["message"] == "the disk is full");
    CHECK(host.newest().clientNames().empty());
    CHECK_THAT(dap.refusal("stackTrace"), contains("there is no machine"));
}

TEST_CASE("input is acknowledged even when the program has ended before it is saved") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch(echo, R"({"noDebug": true})");
    host.run();
    dap.takeNames();
    host.holdsSaves = true;
    const int input = dap.send("evaluate", R"({"expression": "5", "context": "repl"})");
    host.run();
    host.finishSaves();
    CHECK(dap.takeNames() == Names{"evaluate", "!output", "!exited", "!terminated"});
    CHECK(dap.response(input)["success"] == true);
}

TEST_CASE("a program that waits for a number is reloaded by any spelling of the command") {
    const std::string line = GENERATE("reload", " Reload\t", "monitor reload", "MONITOR  RELOAD");
    const std::string typed = Value{{"expression", line}, {"context", "repl"}}.dump();
    FakeHost host;
    DapFixture dap{host};

    SECTION("a number") {
        dap.launch(echo);
        dap.ask("continue");
        host.run();
        dap.ask("evaluate", typed);
        CHECK_THAT(dap.output("console"), contains("Reloaded test.mas."));
    }
    SECTION("but one that waits for text reads the line") {
        dap.launch(echo, R"({"io": "char"})");
        dap.ask("continue");
        host.run();
        dap.ask("evaluate", typed);
        host.run();
        CHECK(dap.output("stdout") == line.substr(0, 1));
        CHECK_THAT(dap.output("console"), !contains("Reloaded"));
    }
}

TEST_CASE("a program that prints forever waits for the client that runs it, and for no other") {
    FakeHost host;
    DapFixture driver{host};
    DapFixture watcher{host};
    driver.launch(printer);
    watcher.attach();
    driver.ask("setExceptionBreakpoints", R"({"filters": []})");
    driver.ask("continue");
    watcher.takeNames();

    watcher.wire.backlogged = true;
    host.run(3);
    driver.ask("pause");
    driver.ask("restart");
    driver.ask("continue");
    host.run(1);
    CHECK(watcher.takeNames().empty());
    const Step reached = host.newest().machine().state().step();
    CHECK(reached > Step{});

    driver.wire.backlogged = true;
    CHECK_FALSE(host.newest().hasWork());
    driver.wire.backlogged = false;
    driver.session->drained();
    driver.ask("pause");
    CHECK(host.newest().machine().state().step() == reached);

    watcher.wire.backlogged = false;
    watcher.session->drained();
    CHECK(watcher.takeNames() == Names{"!output", "!stopped"});
    CHECK_THAT(watcher.output("console"), contains("bytes of output came too fast"));
}

TEST_CASE("a client that asks and never reads is answered no further, and in the end dropped") {
    FakeHost host;
    DapFixture dap{host};
    dap.wire.backlogged = true;
    dap.send("threads");
    CHECK(dap.takeNames().empty());

    SECTION("it catches up") {
        dap.wire.backlogged = false;
        dap.session->drained();
        CHECK(dap.takeNames() == Names{"threads"});
    }
    SECTION("it never does") {
        for (std::size_t i = 0; i < json::Inbox::maxWaiting; ++i) dap.session->receive("{}");
        CHECK(dap.wire.closed);
        CHECK_THAT(dap.response(0).value("message", ""), contains("at most 16384 requests"));
    }
}

TEST_CASE("a large program is parsed and assembled apart, and later requests wait their turn") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch("Halt");
    const Value large{{"program", "/a.mas"},
                      {"source", "Load x\nHalt\nx, DEC 7" + std::string(Worker::quickBytes, '\n')},
                      {"stopOnEntry", true}};
    dap.wire.holdsWork = true;
    const int restart = dap.send("restart", Value{{"arguments", large}}.dump());
    const int evaluate = dap.send("evaluate", R"({"expression": "x", "context": "watch"})");
    dap.wire.finishWork();
    CHECK(dap.takeNames().empty());

    SECTION("the machine is still there") {
        dap.wire.finishWork();
        CHECK(dap.response(restart)["success"] == true);
        CHECK_THAT(dap.response(evaluate)["body"].value("result", ""), contains("7"));
    }
    SECTION("someone has killed it meanwhile") {
        DapFixture other{host};
        other.attach();
        other.ask("terminate");
        dap.wire.finishWork();
        CHECK(dap.response(restart)["message"] == "there is no machine to restart");
        CHECK(dap.response(evaluate)["success"] == false);
    }
}

TEST_CASE("a long replay shows its progress and can be cancelled") {
    FakeHost host;
    DapFixture dap{host};
    dap.launch(longRun);
    dap.ask("continue");
    host.run(1000);
    REQUIRE(dap.events("stopped").back()["reason"] == "halt");

    SECTION("reverse continue, by the progress") {
        dap.ask("setDataBreakpoints", R"({"breakpoints": [{"dataId": "mark"}]})");
        const int request = dap.send("reverseContinue");
        host.run(60);
        const Value start = dap.events("progressStart").at(0);
        CHECK(start["requestId"] == request);
        CHECK(dap.events("progressUpdate").at(0)["percentage"] > start["percentage"]);
        dap.takeNames();
        dap.send("cancel", Value{{"progressId", start["progressId"]}}.dump());
        CHECK(dap.takeNames() == Names{"cancel", "!progressEnd", "!stopped"});
    }
    SECTION("who wrote this, by the request, while others are answered") {
        const int request = dap.send("steplab/whoWrote", R"({"place": "mark"})");
        host.run(60);
        dap.ask("threads");
        CHECK(dap.response(request).is_null());
        dap.ask("cancel", Value{{"requestId", request}}.dump());
        CHECK(dap.response(request)["message"] == "cancelled");
        CHECK(dap.events("progressEnd").size() == 1);
    }
    SECTION("the view's questions, each by its command, while the others go on") {
        const int replaced = dap.send("steplab/why", R"({"place": "mark"})");
        const int why = dap.send("steplab/why", R"({"place": "mark"})");
        const int profile = dap.send("steplab/profile");
        CHECK(dap.response(replaced)["message"] == "cancelled");
        host.run(80);
        CHECK(dap.events("progressStart").empty());
        CHECK(dap.events("steplab/progress").at(0)["fraction"] > 0);
        dap.ask("steplab/cancel", R"({"command": "steplab/profile"})");
        CHECK(dap.response(profile)["message"] == "cancelled");
        host.run(5000);
        dap.wire.finishWork();
        CHECK(dap.response(why)["body"]["summary"].get<std::string>().starts_with("mark is "));
    }
    SECTION("a question ends with its machine") {
        const int request = dap.send("steplab/whoWrote", R"({"place": "mark"})");
        host.newest().close("the lab was deleted");
        CHECK(dap.response(request)["message"] == "cancelled");
        CHECK_THAT(dap.output("console"), contains("the lab was deleted"));
        CHECK(dap.events("terminated").size() == 1);
    }
    CHECK_FALSE(host.newest().hasWork());
}

TEST_CASE("a view hears of another client's bookmark, and finds it among the landmarks") {
    FakeHost host;
    DapFixture view{host};
    view.launch(echo);
    view.ask("steplab/state");
    DapFixture other{host};
    other.attach();
    other.ask("evaluate", R"({"expression": "bookmark first", "context": "repl"})");
    CHECK(view.events("steplab/changed").size() == 1);
    const int request = view.send("steplab/landmarks");
    host.run();
    view.wire.finishWork();
    CHECK(view.response(request)["body"]["landmarks"].dump() ==
          R"([{"count":1,"kind":"bookmark","name":"first","step":0}])");
}

TEST_CASE("a bad message gets an error, and the session goes on") {
    FakeHost host;
    DapFixture dap{host};
    CHECK(dap.refusal("stackTrace") == "there is no machine: launch or attach first");
    CHECK_THAT(dap.refusal("fly"), contains("there is no request"));
    CHECK(dap.refusal("launch", R"({"program": 3})") == "`arguments.program` must be a string");
    dap.takeNames();
    for (const char* text : {"{", "[]", R"({"type": "request"})"}) dap.session->receive(text);
    CHECK(dap.takeNames() == Names{"", "", ""});
    dap.launch(echo);
    CHECK_FALSE(dap.wire.closed);
}

TEST_CASE("a stream that cannot be followed is told why and closed") {
    FakeHost host;
    FakeWire wire;
    const auto session = dap::makeSession(wire, host, Framing::contentLength);
    session->receive("Content-Length: 1000000000\r\n\r\n");
    CHECK_THAT(wire.take(), contains("at most 16 MiB"));
    CHECK(wire.closed);
}

}  // namespace
}  // namespace steplab::test
