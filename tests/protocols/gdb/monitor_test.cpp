#include "tests/protocols/gdb/fixture.hpp"

namespace steplab::test {
namespace {

constexpr std::string_view copyXToY = "ORG 100\nLoad x\nsave, Store y\nHalt\nx, DEC -3\ny, DEC 1";

TEST_CASE("monitor help names every command") {
    GdbFixture gdb{"marie", copyXToY};
    const std::string help = gdb.monitor("help");
    for (const std::string name :
         {"machines", "registers", "steps", "goto", "reset", "input", "disassemble", "who-wrote",
          "hazards", "login", "memory", "set", "output", "clients"}) {
        CHECK_THAT(help, contains("monitor " + name + " "));
    }
    CHECK(gdb.monitor("") == help);
}

TEST_CASE("monitor shows the machine in its own terms") {
    GdbFixture gdb{"marie", copyXToY};
    gdb.ask("s");
    CHECK(gdb.monitor("registers $pc AC") == "pc  0x101   257\nac  0xFFFD  -3\n");
    CHECK(gdb.monitor("memory 0x100 10") ==
          "100: 1103>2104 7000 FFFD 0001 .... .... ....\n108: .... ....\n");
    CHECK(gdb.monitor("memory [4095]") == "FFF: ....\n");
    CHECK(gdb.monitor("disassemble save 2") ==
          "=>  101  2104  save:  Store y\n    102  7000         Halt\n");
    CHECK(gdb.monitor(" STEPS ") == "Step 1 of 1.\n");
    CHECK_THAT(gdb.monitor("machines"), contains("*  1       test  local  marie  stopped  1\n"));

    gdb.ask("qSupported");
    CHECK(gdb.monitor("registers ac") == "ac  0xFFFD  -3  $eax\n");
}

TEST_CASE("a mistake in a monitor command is named") {
    GdbFixture gdb{"marie", copyXToY};
    const auto [command, cause] = GENERATE(table<std::string, std::string>({
        {"fly", "fly"},
        {"steps 3", "nothing after it"},
        {"registers r9", "r9"},
        {"memory nowhere", "nowhere"},
        {"memory 0x1000", "0x1000"},
        {"memory 0 4097", "1 to 4096"},
        {"disassemble 0 257", "1 to 256"},
        {"goto", "number"},
        {"goto -1", "number"},
        {"who-wrote z", "z"},
        {"set x=70000", "70000"},
        {"input six", "six"},
        {"hazards loop", "`on` or `off`"},
        {"hazards rain on", "rain"},
        {"login", "TOKEN"},
    }));
    const std::string text = gdb.monitor(command);
    CHECK(text.starts_with("error: "));
    CHECK_THAT(text, contains(cause));
}

TEST_CASE("monitor goto moves both ways, says how far it got, and warns that gdb is stale") {
    GdbFixture gdb{"marie", copyXToY};
    CHECK(gdb.monitor("goto 99").starts_with("The program has halted.\nStep 3 of 3.\n"));
    CHECK_THAT(gdb.monitor("goto 1"), contains("maint flush register-cache"));
    CHECK(stopOf(gdb.ask("s")) == "T05");
    CHECK(gdb.step() == 2);

    gdb.ask("qsteplab.Program");
    CHECK(gdb.monitor("goto start") == "Step 0 of 3.\n");
    CHECK(gdb.monitor("reset") == "Step 0 of 0.\n");

    GdbFixture reader{"marie", "Clear\nInput"};
    CHECK(reader.monitor("goto 5").starts_with("The program wants input here.\nStep 1 of 1.\n"));
}

TEST_CASE("a long goto shows signs of life, and ends in a single packet") {
    GdbFixture gdb{"marie", gdbSpinner};
    gdb.session->receive(gdb::framed("qRcmd," + gdb::toHex("goto 1000000000000")));
    gdb.host.run();
    CHECK(gdb.wire.take().starts_with("+%Steplab:"));
    CHECK(gdb::Fields{gdb.interrupt()}.hexBytes().starts_with("Step "));
    CHECK(gdb.console.empty());
}

TEST_CASE("bookmarks are limited in number and length, and a name that is used again moves") {
    GdbFixture gdb{"marie", copyXToY};
    CHECK_THAT(gdb.monitor("bookmark " + std::string(65, 'a')), contains("at most 64"));
    CHECK_THAT(gdb.monitor("bookmark two words"), contains("one word"));
    for (int n = 0; n < 100; ++n) gdb.monitor("bookmark b" + std::to_string(n));
    CHECK_THAT(gdb.monitor("bookmark more"), contains("at most 100"));
    gdb.ask("s");
    CHECK(gdb.monitor("bookmark b0") == "Saved bookmark b0 at step 1, line 3.\n");
    CHECK(gdb.monitor("goto b1").starts_with("Step 0 of 1."));
    CHECK(gdb.monitor("goto b0").starts_with("Step 1 of 1."));
}

TEST_CASE("monitor who-wrote finds the write and the way to it") {
    GdbFixture gdb{"marie", copyXToY};
    gdb.ask("c");
    const std::string text = gdb.monitor("who-wrote y");
    CHECK_THAT(text, contains("ine 3"));
    CHECK_THAT(text, contains("`monitor goto 1`"));
    CHECK(gdb.step() == 3);
    CHECK_THAT(gdb.monitor("who-wrote x"), !contains("goto"));
}

TEST_CASE("a hazard that is switched on stops, explains itself and outlasts a run") {
    GdbFixture gdb{"marie", "Load 50\nHalt"};
    CHECK_THAT(gdb.monitor("hazards"), contains("uninitialized  off"));
    CHECK_THAT(gdb.monitor("hazards all off"), contains("fault          on"));
    CHECK_THAT(gdb.monitor("hazards Uninitialized overflow ON"), contains("uninitialized  on"));
    gdb.ask("!");
    gdb.ask("vKill;1");
    gdb.ask("vRun;");
    CHECK(stopOf(gdb.ask("c")) == "T00");
    CHECK_THAT(gdb.console, contains("ine 1"));
    CHECK(gdb.step() == 0);
}

TEST_CASE("monitor input is a typed line, and monitor output the console") {
    GdbFixture gdb{"marie-char", "Input\nOutput\nInput\nOutput\nHalt"};
    CHECK(gdb.monitor("input é") == "Values of input waiting: 2.\n");
    gdb.ask("c");
    CHECK(gdb.monitor("output") == "é\n");
}

TEST_CASE("a monitor command that changes the machine answers once that is on disk") {
    GdbFixture gdb{"marie", copyXToY};
    gdb.host.holdsSaves = true;
    CHECK(gdb.ask("qRcmd," + gdb::toHex(GENERATE("set x=1", "input 1", "reset", "bookmark b"))) ==
          silence);
    gdb.host.finishSaves(fail("the disk is full"));
    CHECK(gdb.hear() == "OK");
    CHECK(gdb.console == "error: the disk is full\n");
}

}  // namespace
}  // namespace steplab::test
