#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"

namespace steplab::test {
namespace {

Stop runWithAllHazards(Debugged& m) {
    for (const auto& each : allHazards) m->stopRules.hazards.set(each.hazard, true);
    return m->go(Goal::Kind::run);
}

struct Mistake {
    std::string isa;
    std::string source;
    Hazard hazard;
    std::uint64_t step;
    std::string words;
};

}  // namespace

TEST_CASE("each hazard stops before the instruction at fault and names its line") {
    const auto mistake = GENERATE(values<Mistake>({
        {"marie", "Clear\nLoad 200\nHalt", Hazard::uninitialized, 1, "at line 2 reads [0x200]"},
        {"toy8", "load r0, [x]\nhalt\nx: .space 1", Hazard::uninitialized, 0, "line 1 reads x"},
        {"marie", "Load x\nx, HEX 7000", Hazard::executeData, 1, "line 1 the program runs off"},
        {"toy8", "mov r0, 1", Hazard::executeData, 1, "the empty cell at 0x02"},
        {"marie", "Jump x\nHalt\nx, DEC 1", Hazard::executeData, 1, "went to the data at line 3"},
        {"marie", "JnS f\nf, HEX 0\nJumpI f", Hazard::executeData, 2, "the data at line 2"},
        {"vole", "jmp 3\nload r1, 0xC0", Hazard::executeData, 1, "middle of the instruction"},
        {"marie", "Store end\nClear\nend, Halt", Hazard::overwriteCode, 0, "instruction at line 3"},
        {"marie", "Load x\nAdd x\nHalt\nx, DEC 20000", Hazard::overflow, 1, "`Add x` at line 2"},
        {"marie", "Subt x\nHalt\nx, DEC -32768", Hazard::overflow, 0, "line 1 overflows"},
        {"vole", "load r1, 0x7F\naddf r1, r1, r1\nhalt", Hazard::overflow, 1, "line 2"},
        {"toy8", "mov r0, -128\nneg r0\nhalt", Hazard::overflow, 1, "line 2"},
        {"mlj", "mov r0, 16\nmul r0, r0\nmul r0, r0\nmul r0, r0\next", Hazard::overflow, 3,
         "line 4"},
        {"mlj", "div r0, r1\next", Hazard::fault, 0, "line 1 cannot execute: it divides by zero"},
        {"vole", "D0 00", Hazard::fault, 0, "vole-simpsim and vole-cairo"},
    }));
    CAPTURE(mistake.source);
    Debugged m{mistake.isa, mistake.source};
    const Stop stop = runWithAllHazards(m);
    CHECK(stop.is(mistake.hazard));
    CHECK(m->step() == mistake.step);
    CHECK_THAT(stop.message, contains(mistake.words));

    m->go(Goal::Kind::step);
    CHECK(m->step() == mistake.step + (mistake.hazard == Hazard::fault ? 0 : 1));
}

TEST_CASE("a correct program that changes its own code trips no hazard") {
    const auto [isa, source] = GENERATE(table<std::string, std::string>({
        {"marie", "Load get\nAdd one\nStore get\nget, Load one\nHalt\none, DEC 1\nDEC 2"},
        {"marie", "JnS f\nHalt\nf, HEX 0\nJumpI f"},
        {"marie", "JnS f\nHalt\nf, Clear\nJumpI f"},
        {"marie", "Load made\nStore slot\nslot, HEX 0\nHalt\nmade, Output"},
        {"marie", "Store 200\nLoad 200\nHalt"},
        {"vole", "load r1, end\nstore r1, [back+1]\nback: jmp 0\nend: halt"},
        {"toy8-stack", "call f\nhalt\nf: push r0\npop r1\nret"},
        {"mlj", "cll f\next\nf: mov r0, -1\nadd r0, 1\nret"},
    }));
    CAPTURE(source);
    Debugged m{isa, source};
    const Stop stop = runWithAllHazards(m);
    CAPTURE(stop.message);
    CHECK(stop.reason == Stop::Reason::halt);
}

TEST_CASE("the hazards that are off by default do not stop a run") {
    Debugged m{"marie", "Load 200\nAdd x\nAdd x\nStore 0\nx, HEX 7000"};
    CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
}

TEST_CASE("a hazard stops again after going back over it") {
    const auto [source, hazard] = GENERATE(table<std::string, Hazard>({
        {"Clear\nLoad 200\nStore 200\nLoad 200\nHalt", Hazard::uninitialized},
        {"Clear\nHEX A001\nHalt", Hazard::executeData},
    }));
    Debugged m{"marie", source};
    for (int round = 0; round < 2; ++round) {
        CHECK(runWithAllHazards(m).is(hazard));
        CHECK(m->step() == 1);
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
        m->go(Goal::Kind::stepBack);
        m->go(Goal::seek(Step{0}));
    }
}

TEST_CASE("each client's run has its own hazards and triggers, and none of the last run's") {
    Debugged m{"marie", "Clear\nLoad 200\nlast, Store x\nLoad x\nHalt\nx, DEC 0"};
    Driver other{m.debugger};
    other.breakAt("last");
    other.watch("x");
    for (int round = 0; round < 2; ++round) {
        CHECK(runWithAllHazards(m).is(Hazard::uninitialized));
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
        m->go(Goal::seek(Step{0}));
        CHECK(other.go(Goal::Kind::run).reason == Stop::Reason::breakpoint);
        CHECK(other.go(Goal::Kind::run).reason == Stop::Reason::watchpoint);
        m->go(Goal::seek(Step{0}));
    }
}

TEST_CASE("going on from one data cell does not stop at the next") {
    Debugged m{"marie", "Clear\nHEX A001\nHEX A002\nHalt"};
    CHECK(runWithAllHazards(m).is(Hazard::executeData));
    CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
}

TEST_CASE("an endless loop is proven, with its lines and period") {
    const auto [isa, source, words] = GENERATE(table<std::string, std::string, std::string>({
        {"marie", "Clear\nself, Jump self", "at line 2: every step"},
        {"marie", "Clear\nloop, Output\nJump loop", "at lines 2 to 3: every 2 steps"},
        {"marie", "loop, Add one\nStore x\nJump loop\none, DEC 1\nx, DEC 0", "every 196608 steps"},
        {"vole", "load r1, 1\nloop: addi r2, r2, r1\njmp loop", "lines 2 to 3: every 512 steps"},
        {"toy8", "mov r0, r0", "addresses 0x00 to 0xFF: every 256 steps"},
        {"mlj", "loop: inc r0\nrem r0, 31\njmp loop", "every 93 steps"},
        {"marie", "JnS f\nf, HEX 0\nJnS f", "at line 3: every step"},
    }));
    Debugged m{isa, source};
    const Stop stop = m->go(Goal::Kind::run);
    CHECK(stop.is(Hazard::loop));
    CHECK_THAT(stop.message, contains(words));
    CHECK(m->step() < 1'000'000);
}

TEST_CASE("a loop is not called endless while something can still end it") {
    SECTION("a counter in memory, with the same registers in each round") {
        Debugged m{"mlj",
                   "loop: inc n\nldr r0, n\ncmp r0, r1, ne\nmov r0, 0\njmc loop\next\nn: .word 0"};
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
    }
    SECTION("the same input again and again") {
        std::string input;
        for (int n = 0; n < 500; ++n) input += "1 ";
        Debugged m{"marie", "loop, Input\nSkipcond 400\nJump loop\nHalt", input + "0"};
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
    }
    SECTION("an edit that lies ahead in history") {
        Debugged m{"marie", "loop, Load x\nSkipcond 800\nJump loop\nHalt\nx, DEC 0"};
        m->go(Goal::seek(Step{3000}));
        m->set("x", 1);
        m->go(Goal::seek(Step{0}));
        CHECK(m->go(Goal::Kind::run).reason == Stop::Reason::halt);
    }
}

}  // namespace steplab::test
