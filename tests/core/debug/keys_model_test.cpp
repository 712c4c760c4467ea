#include <fmt/format.h>

#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"
#include "tests/support/lc3_model.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

std::string randomLc3Lines(Dice& dice) {
    const std::uint32_t a = dice.below(6);
    const std::uint32_t b = dice.below(6);
    switch (dice.below(16)) {
        case 0: return fmt::format("LDI R{}, kbsr", a);
        case 1: return fmt::format("LDI R{}, kbdr", a);
        case 2: return fmt::format("LD R{0}, enable\nSTI R{0}, kbsr", a);
        case 3: return fmt::format("STI R{}, kbsr", a);
        case 4: return dice.oneIn(3) ? "GETC" : "LD R0, letter\nOUT";
        case 5: return dice.oneIn(2) ? ".FILL xD000" : "RTI";
        case 6: return "JSR double";
        case 7: return fmt::format("BR{} #1\nNOT R{}, R{}", "nzp"[dice.below(3)], a, b);
        case 8: return fmt::format("ST R{}, spare", a);
        case 9: return fmt::format("LD R{}, last", a);
        case 10: return fmt::format("LEA R{0}, spare\nLDR R{1}, R{0}, #1", a, b);
        case 11: return fmt::format("AND R{}, R{}, R{}", a, b, dice.below(6));
        default: return fmt::format("ADD R{}, R{}, #{}", a, b, int(dice.below(32)) - 16);
    }
}

/// Its handlers skip an instruction that raises an exception, and now and then leave a key unread.
/// It lets keys interrupt through a trap of its own, which works in user mode too.
std::string randomLc3Program(Dice& dice) {
    std::string source = ".ORIG x3000\nTRAP x30\ntop NOP\n";
    for (int line = 0; line < 30; ++line) source += randomLc3Lines(dice) + "\n";
    return source + R"(BRnzp top
double ADD R1, R1, R1
       RET
skip   ST R0, skip_r0
       LDR R0, R6, #0
       ADD R0, R0, #1
       STR R0, R6, #0
       LD R0, skip_r0
       RTI
key    ST R0, key_r0
       AND R0, R2, #7
       BRz unread
       LDI R0, kbdr
       ST R0, last
       STI R0, ddr
unread LD R0, key_r0
       RTI
listen LD R0, enable
       STI R0, kbsr
       LD R0, letter
       ADD R7, R7, #0
       BRz third
       RET
third  RTI
kbsr   .FILL xFE00
kbdr   .FILL xFE02
ddr    .FILL xFE06
enable .FILL x4000
letter .FILL x2E
spare  .FILL 0
last   .FILL 0
skip_r0 .FILL 0
key_r0 .FILL 0
.END
.ORIG x30
.FILL listen
.END
.ORIG x100
.FILL skip
.FILL skip
.FILL skip
.END
.ORIG x180
.FILL key
.END
)";
}

bool hasSameRegisters(const Driver& driver, const Lc3Model& model) {
    const Lc3Model::Moment& now = model.now();
    const Processor& processor = driver.machine().state().processor;
    return driver.step() == model.position() && processor.registers[0] == now.pc &&
           std::equal(now.r.begin(), now.r.end(), processor.registers.begin() + 1) &&
           processor.registers[9] == now.psr && processor.registers[10] == now.savedSp &&
           processor.inputs == now.keysTaken && processor.outputs == now.printed &&
           std::ranges::all_of(now.written, [&](const auto& cell) {
               return driver.machine().state().memory[Address{cell.first}] == cell.second;
           });
}

void moveAtRandom(Debugged& m, Lc3Model& model, Dice& dice) {
    const std::uint32_t action = dice.below(10);
    if (action < 4) {
        const bool isBack = action == 0;
        for (std::uint32_t steps = dice.below(40); steps > 0; --steps) {
            // A step does not wait, since it is too short to prove that the program does.
            m->go(isBack ? Goal::Kind::stepBack : Goal::Kind::step);
            model.seek(isBack ? std::max<std::size_t>(model.position(), 1) - 1
                              : model.position() + 1);
            if (!hasSameRegisters(m.driver, model)) FAIL("they differ at step " << m->step());
        }
    } else if (action < 7) {
        std::string keys(1 + dice.below(3), ' ');
        for (char& key : keys) key = static_cast<char>('a' + dice.below(26));
        REQUIRE(m.debugger.input(nullptr, keys));
        model.type(keys);
    } else if (action == 7) {
        const std::size_t target =
            model.end() + 700 - dice.below(std::min<std::size_t>(model.end(), 300) + 700);
        m->go(Goal::seek(Step{target}));
        model.seek(target);
    } else if (action == 8) {
        m->go(Goal::Kind::run);
        m.debugger.pause();
        model.seek(m->step());
    } else {
        m.debugger.replace(nullptr, orThrow(Machine::restore(m->machine().record())));
    }
}

}  // namespace

TEST_CASE("with random keys and interrupts, every step agrees with a naive LC-3") {
    int interrupts = 0;
    int exceptions = 0;
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        Dice dice{seed};
        const bool isThird = seed % 4 != 3;
        const bool isProtected = seed % 4 == 2;
        const std::string id = isThird ? "lc3" : "lc3-2e";
        const auto program =
            programOf(seed < 4 ? id : isaOf(id)->description, randomLc3Program(dice));
        const std::string inAdvance = seed % 2 == 0 ? "queued" : "";
        Debugged m{orThrow(
            Machine::load(*program, {.input = inAdvance, .ignoresPrivilege = !isProtected}))};
        m->stopRules.hazards = {};
        m->breakAt("top");
        Lc3Model model{cellsOf(m->machine().state()), 0x3000, isThird, isProtected, inAdvance};

        for (int action = 0; action < 150; ++action) {
            CAPTURE(seed, action);
            moveAtRandom(m, model, dice);
            REQUIRE(hasSameRegisters(m.driver, model));
            REQUIRE(m->machine().consoleText() == model.output());
        }
        // Every step of the history that is left is visited backwards, and then forwards again.
        m->go(Goal::seek(Step{model.end()}));
        for (const bool isBack : {true, false}) {
            for (std::size_t done = 1; done <= model.end(); ++done) {
                m->go(isBack ? Goal::Kind::stepBack : Goal::Kind::step);
                model.seek(isBack ? model.end() - done : done);
                if (!hasSameRegisters(m.driver, model))
                    FAIL("seed " << seed << ", step " << m->step());
            }
            CHECK((cellsOf(m->machine().state()) == model.memory()));
        }
        interrupts += model.interrupts();
        exceptions += model.exceptions();
    }
    CHECK(interrupts > 100);
    CHECK(exceptions > 100);
}

}  // namespace steplab::test
