#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

/// `n` is at byte 0xc. The loop takes five steps, and its fifth round halts.
constexpr std::string_view countdown =
    "loop, Load n\nSubt one\nStore n\nSkipcond 400\nJump loop\nHalt\nn, DEC 5\none, DEC 1";
constexpr std::string_view echoTwice = "Input\nOutput\nInput\nOutput\nHalt";
constexpr std::string_view readRequest = "Fread,0,60000000,3fff";

TEST_CASE("a breakpoint says swbreak, and resuming from it goes on") {
    GdbFixture gdb{"marie", countdown};
    CHECK(gdb.ask("Z0,4,1") == "OK");
    CHECK(gdb.ask("vCont;c") == "T05swbreak:;04:0000ff7f;08:04000000;thread:1;");
    CHECK(stopOf(gdb.ask("c")) == "T05swbreak:;");
    CHECK(gdb.step() == 7);
    CHECK(gdb.ask("z0,4,1") == "OK");
    CHECK(gdb.ask("Z1,4,1") == "OK");
    CHECK(stopOf(gdb.ask("c")) == "T05hwbreak:;");
}

TEST_CASE("a breakpoint where gdb has put the pc fires at once") {
    GdbFixture gdb{"marie", countdown};
    gdb.ask("Z0,4,1");
    gdb.ask("P8=04000000");
    CHECK(stopOf(gdb.ask("c")) == "T05swbreak:;");
    CHECK(gdb.step() == 0);
}

TEST_CASE("removing points in any order leaves the others") {
    std::array<std::string, 4> addresses{"2", "4", "6", "8"};
    do {
        GdbFixture gdb{"marie", countdown};
        for (const char* point : {"Z0,2,1", "Z2,e,2", "Z0,4,1", "Z0,6,1", "Z0,8,1", "z2,e,2"})
            gdb.ask(point);
        for (std::size_t n = 1; n < addresses.size(); ++n) gdb.ask("z0," + addresses[n] + ",1");
        CHECK_THAT(gdb.ask("c"), contains("08:0" + addresses[0] + "000000"));
        CHECK_THAT(gdb.ask("c"), contains("08:0" + addresses[0] + "000000"));
    } while (std::ranges::next_permutation(addresses).found);
}

TEST_CASE("a point must be on a cell") {
    GdbFixture gdb{"marie", countdown};
    CHECK(gdb.ask(GENERATE("Z0,3,1", "Z0,2000,1", "Z2,2000,2", "Z2,c,0")) == "E01");
}

TEST_CASE("there is a limit to points, but inserting one again is not another") {
    GdbFixture gdb{"mlj", "ext"};
    std::string packets;
    for (std::size_t i = 0; i < StopRules::maxTriggers; ++i) {
        packets += gdb::framed(fmt::format("Z0,{:x},1", 2 * i));
    }
    gdb.session->receive(packets);
    CHECK(gdb.wire.take().find('E') == std::string::npos);
    CHECK(gdb.ask("Z0,0,1") == "OK");
    CHECK(gdb.ask("Z2,0,2") == "E01");
    CHECK(gdb.ask("z0,0,1") == "OK");
    CHECK(gdb.ask("Z2,0,2") == "OK");
}

TEST_CASE("a watchpoint's stop has its kind and the address that was touched") {
    const auto [point, stop, step] = GENERATE(table<std::string, std::string, std::uint64_t>({
        {"Z2,c,2", "T05watch:c;", 3},
        {"Z2,d,1", "T05watch:d;", 3},
        {"Z2,0,ffffffff", "T05watch:c;", 3},
        {"Z3,e,2", "T05rwatch:e;", 2},
        {"Z4,c,4", "T05awatch:c;", 1},
    }));
    GdbFixture gdb{"marie", countdown};
    CHECK(gdb.ask(point) == "OK");
    CHECK(stopOf(gdb.ask("c")) == stop);
    CHECK(gdb.step() == step);
}

TEST_CASE("reverse continue stops at the latest hit, and then at each one before") {
    GdbFixture gdb{"marie", countdown};
    gdb.ask("c");
    const bool watches = GENERATE(false, true);
    gdb.ask(watches ? "Z2,c,2" : "Z0,4,1");
    for (const std::uint64_t step : {22, 17, 12, 7, 2}) {
        CHECK(stopOf(gdb.ask("bc")) == (watches ? "T05watch:c;" : "T05swbreak:;"));
        CHECK(gdb.step() == step);
    }
    CHECK(stopOf(gdb.ask("bc")) == "T05replaylog:begin;");
    CHECK(stopOf(gdb.ask("bs")) == "T05replaylog:begin;");
}

TEST_CASE("conditions are evaluated here, and any of them stops") {
    GdbFixture gdb{"marie", countdown};
    const auto whenNIs = [](int n) { return fmt::format("X7,220c1822{:02x}1327", n); };
    gdb.ask("Z0,0,1;" + whenNIs(4));
    CHECK(gdb.ask("Z0,0,1;" + whenNIs(1) + whenNIs(3)) == "OK");
    gdb.ask("c");
    CHECK(gdb.step() == 10);
    gdb.ask("c");
    CHECK(gdb.step() == 20);
    gdb.ask("bc");
    CHECK(gdb.step() == 10);
}

TEST_CASE("a condition that fails stops and says why") {
    GdbFixture gdb{"marie", countdown};
    gdb.ask("Z0,2,1;X6,220122000527");
    CHECK(stopOf(gdb.ask("c")) == "T05swbreak:;");
    CHECK_THAT(gdb.console, contains("division by zero"));
}

TEST_CASE("the conditions at one address may have 1024 bytes") {
    GdbFixture gdb{"marie", countdown};
    const std::string longest = "X400,2201" + gdb::toHex(std::string(1021, '\x0e')) + "27";
    CHECK(gdb.ask("Z0,0,1;" + longest) == "OK");
    CHECK(gdb.ask("Z0,0,1;" + longest + "X3,220127") == "E01");
}

TEST_CASE("a range is stepped here") {
    GdbFixture gdb{"marie", countdown};
    CHECK(stopOf(gdb.ask("vCont;r0,a:p1.1;c")) == "T05");
    CHECK(gdb.state().pc() == Address{5});
}

TEST_CASE("a halt can be looked at and reversed, and only going on from it exits") {
    GdbFixture gdb{"marie", countdown};
    CHECK(stopOf(gdb.ask("c")) == "T00");
    CHECK(gdb.console == "The program halted at line 6 after 25 steps.\n");
    CHECK(stopOf(gdb.ask("bs")) == "T05");
    CHECK(stopOf(gdb.ask("s")) == "T00");
    CHECK(gdb.ask("c") == "W00");
    CHECK(gdb.ask("g") == "E01");
    CHECK(gdb.host.machineCount() == 1);
}

TEST_CASE("a fault is a signal, with its reason, however often gdb goes on") {
    GdbFixture illegal{"marie", "HEX F000"};
    CHECK(stopOf(illegal.ask("c")) == "T04");
    CHECK_THAT(illegal.console, contains("ine 1"));
    CHECK(stopOf(illegal.ask("vCont;C04")) == "T04");
    GdbFixture division{"mlj", "div r0, r1"};
    CHECK(stopOf(division.ask("s")) == "T08");
}

TEST_CASE("Ctrl-C stops a run, a replay and a wait for input") {
    GdbFixture gdb{"marie", gdbSpinner};
    CHECK(gdb.ask("c") == silence);
    CHECK(stopOf(gdb.interrupt()) == "T02");

    gdb.ask("Z0,100,1");
    gdb.session->receive(gdb::framed("bc"));
    gdb.host.run(2);
    CHECK(stopOf(gdb.interrupt()) == "T02");
    CHECK(gdb.step() > 0);

    GdbFixture reader{"marie", echoTwice};
    CHECK(reader.ask("c") == readRequest);
    CHECK(stopOf(reader.ask("F-1,4,C")) == "T02");
    CHECK(reader.host.newest().status() == Debugger::Status::stopped);
}

TEST_CASE("Ctrl-C is heard behind packets that wait") {
    GdbFixture gdb{"marie", gdbSpinner};
    gdb.session->receive(gdb::framed("c") + gdb::framed("qAttached") + "\x03");
    const std::string replies = gdb.hear();
    CHECK(replies.starts_with("T02"));
    CHECK(replies.ends_with("|1"));
}

TEST_CASE("a Ctrl-C that crosses a step's reply stops the next step, and brings no reply itself") {
    GdbFixture gdb{"marie", gdbSpinner};
    CHECK(gdb.interrupt() == silence);
    CHECK(stopOf(gdb.ask("s")) == "T05");
    CHECK(gdb.interrupt() == silence);
    CHECK(stopOf(gdb.ask("s")) == "T02");
    CHECK(gdb.interrupt() == silence);
    CHECK(stopOf(gdb.ask("s")) == "T05");
    CHECK(gdb.step() == 2);
}

TEST_CASE("input is read by gdb, and asked for again when it is no number") {
    GdbFixture gdb{"marie", echoTwice};
    CHECK(gdb.ask("c") == readRequest);
    CHECK(gdb.type("six\n") == readRequest);
    CHECK_THAT(gdb.console, contains("six"));
    CHECK(gdb.type("6\r\n") == readRequest);
    CHECK(gdb.console == "6\n");
    CHECK(gdb.type(std::string(0x3fff - 2, ' ') + "-1") == readRequest);
    CHECK(stopOf(gdb.type("7\n")) == "T00");
    CHECK(gdb.console.starts_with("-17\n"));
}

TEST_CASE("the end of gdb's input stops the program, after a last line without a newline") {
    GdbFixture gdb{"marie", echoTwice};
    gdb.ask("c");
    CHECK(gdb.type("6") == readRequest);
    CHECK(gdb.console == "6\n");
    CHECK(stopOf(gdb.ask("F0")) == "T00");
    CHECK_THAT(gdb.console, contains("monitor input"));
}

TEST_CASE("lldb, which cannot read a line for us, is stopped instead") {
    GdbFixture lldb{"marie", echoTwice};
    lldb.ask("qHostInfo");
    CHECK(lldb.ask("c").starts_with("T00reason:exception;"));
    CHECK_THAT(lldb.console, contains("packet monitor input"));
    CHECK(lldb.host.newest().status() == Debugger::Status::stopped);
}

TEST_CASE("a line of input has a limit") {
    GdbFixture gdb{"marie", echoTwice};
    gdb.ask("c");
    CHECK(gdb.ask("X60003fff,1:1") == "E01");
    const std::string spaces(0x3fff, ' ');
    for (int i = 0; i < 4; ++i) CHECK(gdb.type(spaces) == readRequest);
    CHECK(stopOf(gdb.type(spaces)) == "T00");
    CHECK_THAT(gdb.console, contains("at most 65536 bytes"));
}

TEST_CASE("nothing follows input until it is on disk") {
    GdbFixture gdb{"marie", echoTwice};
    gdb.host.holdsSaves = true;
    gdb.ask("c");
    CHECK(gdb.type("6 7\n") == silence);
    CHECK(gdb.console.empty());
    const bool isFull = GENERATE(false, true);
    gdb.host.finishSaves(isFull ? fail("the disk is full") : Result<>{});
    CHECK(stopOf(gdb.hear()) == "T00");
    CHECK_THAT(gdb.console, contains(isFull ? "the disk is full" : "6\n7\n"));
}

TEST_CASE("a program that prints for ever waits for a gdb that does not read") {
    GdbFixture gdb{"marie", "loop, Output\nJump loop"};
    gdb.monitor("hazards loop off");
    gdb.console.clear();
    gdb.session->receive(gdb::framed("c"));
    gdb.host.run(1);
    gdb.wire.backlogged = true;
    const std::uint64_t step = gdb.step();
    gdb.host.run();
    CHECK(gdb.step() == step);

    gdb.wire.backlogged = false;
    gdb.session->drained();
    gdb.host.run(1);
    CHECK(gdb.step() > step);
    CHECK(stopOf(gdb.interrupt()) == "T02");
    CHECK(gdb.console.size() == 2 * gdb.state().processor.outputs);
}

}  // namespace
}  // namespace steplab::test
