// What a session gives to the worker, what memory it reports, and what a failed save leaves.

#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

std::string sourceWithLabels(int labels) {
    std::string source = "inc r0\next\n";
    for (int n = 0; n < labels; ++n) source += fmt::format("a{}: .word 1\n", n);
    return source;
}

std::string packetToOpenExecutable(GdbPeer& gdb) {
    return "vFile:open:" + gdb::toHex(gdb.ask("qXfer:exec-file:read::0,fff").substr(1)) + ",0,0";
}

TEST_CASE("only a large program's executable and line map are made on the worker") {
    const bool isLarge = GENERATE(false, true);
    GdbFixture gdb{"mlj", sourceWithLabels(isLarge ? 2000 : 20)};
    const std::string open = packetToOpenExecutable(gdb);
    CHECK(gdb.wire.offloads == 0);
    gdb.wire.holdsWork = true;
    gdb.session->receive(gdb::framed(open) + gdb::framed("qsteplab.Lines;2") +
                         gdb::framed("vFile:pread:0,4,0"));
    CHECK(gdb.wire.offloads == (isLarge ? 1 : 0));
    gdb.wire.finishAllWork();
    CHECK(gdb.hear() == "F0|2|F4;\177ELF");
    CHECK(gdb.wire.offloads == (isLarge ? 2 : 0));
}

TEST_CASE("a long list of machines is written on the worker") {
    GdbFixture gdb{"lmc", "HLT"};
    gdb.monitor("machines");
    CHECK(gdb.wire.offloads == 0);
    for (int n = 0; n < 200; ++n) gdb.host.add(fmt::format("m{}", n), machineOf("lmc", "HLT"));
    CHECK_THAT(gdb.monitor("machines"), contains("m199"));
    CHECK(gdb.ask("qXfer:osdata:read:processes:0,7") == "m<osdata");
    CHECK(gdb.wire.offloads == 2);
}

TEST_CASE("one very long label does not widen every row of a disassembly") {
    GdbFixture gdb{"mlj", std::string(30'000, 'a') + ": ext"};
    const std::string text = gdb.monitor("disassemble 0x201 10");
    CHECK_THAT(text, contains("aaa...:"));
    CHECK(text.size() < 2000);
}

TEST_CASE("a session yields between packets, and within a large message") {
    GdbFixture gdb{"lmc", "HLT"};
    gdb.session->drained();
    gdb.wire.yields = true;
    gdb.wire.requestNames.clear();
    gdb.session->receiveOwned(gdb::framed("Hg0") + gdb::framed("qSecret") +
                              std::string(40'000, '+') + gdb::framed("qAttached"));
    CHECK(gdb.hear() == "OK");
    gdb.session->drained();
    CHECK(gdb.hear().empty());
    gdb.session->drained();
    CHECK(gdb.hear() == silence);
    gdb.session->drained();
    CHECK(gdb.hear() == "1");
    CHECK(gdb.wire.requestNames == std::vector<std::string>{"H", "qAttached"});
    CHECK(gdb.wire.heldBytes == 0);
}

TEST_CASE("an executable that does not fit in memory is refused with the reason") {
    GdbFixture gdb{"mlj", sourceWithLabels(2000)};
    const std::string open = packetToOpenExecutable(gdb);
    gdb.wire.budget = 0;
    CHECK(gdb.ask(open) == "F-1,1c");
    gdb.ask("s");
    CHECK_THAT(gdb.console, contains("your memory is used up"));
    gdb.wire.budget = SIZE_MAX;
    CHECK(gdb.ask(open) == "F0");
    CHECK(gdb.wire.heldBytes > 100'000);
}

TEST_CASE("breakpoints count as memory until gdb leaves") {
    GdbFixture gdb{"mlj", "ext"};
    gdb.wire.budget = 50'000;
    std::string reply = "OK";
    for (int cell = 0; cell < 1000 && reply == "OK"; ++cell)
        reply = gdb.ask(fmt::format("Z0,{:x},1", 2 * cell));
    CHECK(reply == "E.your memory is used up");
    CHECK(gdb.wire.heldBytes > 40'000);
    gdb.ask("D");
    CHECK(gdb.wire.heldBytes == 0);
}

TEST_CASE("a program that is kept for the next run counts as memory, or is let go") {
    GdbFixture gdb{"mlj", sourceWithLabels(2000)};
    const std::weak_ptr<const Program> program = gdb.host.newest().machine().sharedProgram();
    const bool hasRoom = GENERATE(true, false);
    gdb.wire.budget = hasRoom ? SIZE_MAX : 0;
    gdb.ask("k");
    CHECK((gdb.wire.heldBytes > 0) == hasRoom);
    CHECK(program.expired() == !hasRoom);
    CHECK(gdb.ask("vRun;").starts_with(hasRoom ? "T05" : "E."));
}

TEST_CASE("only the owner may restart a machine from gdb") {
    GdbFixture owner{"marie", "Clear\nClear\nHalt"};
    owner.ask("s");
    owner.host.caller = "ta";
    GdbPeer guest{owner.host};
    guest.ask("!");
    guest.ask("?");
    CHECK(guest.monitor("reset") == "error: only its owner may restart a machine\n");
    CHECK(guest.ask("vRun;") == "E.only its owner may run it again");
    CHECK(guest.ask("vKill;1") == "E01");
    guest.ask("R0");
    guest.ask("k");
    CHECK(owner.step() == 1);
}

TEST_CASE("a reload that fails does not attach gdb to the machine that it had left") {
    GdbFixture gdb{"lmc", "HLT"};
    gdb.ask("D");
    CHECK_THAT(gdb.monitor("reload"), contains("no file to read again"));
    CHECK(gdb.host.newest().clientNames().empty());
}

TEST_CASE("gdb attaches and steps while nothing can be saved, and a failed run detaches") {
    FakeHost host;
    host.add("test", machineOf("marie", "Clear\nClear\nHalt"));
    host.holdsSaves = true;
    GdbPeer gdb{host};
    CHECK(gdb.ask("vAttach;1").starts_with("T05"));
    CHECK(gdb.ask("s").starts_with("T05"));
    CHECK(gdb.ask("vRun;") == silence);
    host.finishSaves(fail("the disk is full"));
    CHECK(gdb.hear() == "E.the disk is full");
    CHECK(host.newest().clientNames().empty());
}

}  // namespace
}  // namespace steplab::test
