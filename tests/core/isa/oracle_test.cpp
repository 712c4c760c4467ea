// An ISA's transfers are the oracle for every faster way of running it.

#include <fmt/format.h>

#include "core/isa/described/described_engine.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/engine_comparison.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

/// Conditions and overflows turn on the values at the ends and in the middle of a range.
Word tellingValue(Range range, Dice& dice) {
    const std::uint64_t near = dice.oneIn(2) ? 0 : range.count / 2;
    const std::uint64_t value =
        dice.oneIn(2) ? dice.below(range.count) : near + dice.below(3) + range.count - 1;
    return static_cast<Word>(value % range.count);
}

/// A registered ISA's own engine, and the engine that its printed description gives.
struct Rivals {
    explicit Rivals(const Isa& registered, Dice& dice)
        : isa{registered},
          copy{isaOf(isa.description)},
          own{*isa.engine, initialState(*randomProgram(isa, dice))},
          described{*copy->engine, own.state} {}

    void set(Assignment assignment) {
        own.state.write(assignment);
        described.state.write(assignment);
    }

    void scramble(Dice& dice) {
        for (std::size_t index = 0; index < isa.registers.size(); ++index) {
            const Register& reg = isa.registers[index];
            set({Place::reg(index), dice.oneIn(8) ? reg.initial : tellingValue(reg.range, dice)});
        }
    }

    const Isa& isa;
    IsaPtr copy;
    EngineRun own;
    EngineRun described;
};

std::string randomExpression(Dice& dice, int depth) {
    constexpr std::string_view terms[] = {"a",
                                          "b",
                                          "R",
                                          "N",
                                          "pc",
                                          "d",
                                          "t",
                                          "0",
                                          "1",
                                          "-1",
                                          "7",
                                          "64",
                                          "255",
                                          "signed(b)",
                                          "unsigned(a)",
                                          "signed(N)",
                                          "0x7FFFFFFFFFFFFFFF"};
    constexpr std::string_view signs[] = {"+",  "-",  "*",  "/", "%",  "&", "|",  "^",  "<<",
                                          ">>", "==", "!=", "<", "<=", ">", ">=", "&&", "||"};
    if (depth == 0) return std::string{terms[dice.below(std::size(terms))]};
    const std::string left = randomExpression(dice, depth - 1);
    const std::string right = randomExpression(dice, static_cast<int>(dice.below(depth)));
    switch (dice.below(9)) {
        case 0: return fmt::format("M[{}]", left);
        case 1: return fmt::format("{}({})", "-~!"[dice.below(3)], left);
        case 2: return fmt::format("({} ? {} : {})", left, right, randomExpression(dice, 0));
        case 3: return fmt::format("mix({}, {})", left, right);
        default: return fmt::format("({} {} {})", left, signs[dice.below(std::size(signs))], right);
    }
}

/// Makes a machine with every kind of range, hook and flow, whose rows do random things.
std::string randomDescription(Dice& dice) {
    const bool isDecimal = dice.oneIn(2);
    std::string text = fmt::format(
        R"toml(id = "random"
cells = {}
{}
cell_signed = {}
io = ["dec"]
register = [{{ name = "pc" }}, {{ name = "a", bits = 8, signed = true }}, {{ name = "b", bits = 32 }},
  {{ name = "d", values = 199, signed = true }}, {{ name = "e", bits = 3, on_write = ["console <- e"] }}]
operand = [{{ name = "R", letter = "r", kind = "register", choices = ["a", "b", "d", "pc", "e"] }},
  {{ name = "N", letter = "n", kind = "value" }}]
function = [{{ syntax = "mix(x, y)", value = "x > y ? x - y : M[y] + a" }}]
device = [{{ start = 3, on_read = ["M[address] <- input"], on_write = ["console <- M[address]"] }}]
)toml",
        isDecimal ? 50 : 64,
        isDecimal ? "cell_values = 199\npattern_radix = 10" : "cell_bits = 8\npattern_radix = 16",
        isDecimal || dice.oneIn(2));
    if (dice.oneIn(2))
        text += R"(fetch = ["d <- M[pc] + a", "b <- d", "pc <- pc + 2"])"
                "\n";
    for (int row = 0; row < 10; ++row) {
        std::string transfers = fmt::format(R"("let t <- R + {}",)", row);
        for (auto count = 1 + dice.below(4); count > 0; --count) {
            const std::string targets[] = {
                "a", "b", "d", "R", "pc", fmt::format("M[{}]", randomExpression(dice, 1))};
            const std::string condition =
                dice.oneIn(3) ? "if " + randomExpression(dice, 1) + " then " : "";
            transfers +=
                fmt::format(R"("{}{} <- {}",)", condition, targets[dice.below(std::size(targets))],
                            randomExpression(dice, static_cast<int>(dice.below(3))));
        }
        constexpr std::string_view flows[] = {"next", "next", "call", "return"};
        text += fmt::format(
            "[[instruction]]\nsyntax = \"op{0} R, N\"\npattern = \"{0}r nn\"\n"
            "transfers = [{1}]\nflow = \"{2}\"\n",
            row, transfers, flows[dice.below(4)]);
    }
    return text;
}

}  // namespace

TEST_CASE("every engine does with every first word what its transfers say") {
    const Isa& isa = allIsas()[GENERATE(range(std::size_t{0}, allIsas().size()))];
    Dice dice{16};
    Rivals rivals{isa, dice};
    auto& [ignored, copy, own, described] = rivals;
    std::vector<Cell> input(1);
    for (Word round = 0; round < 65'536; ++round) {
        rivals.scramble(dice);
        const Address pc = own.state.pc();
        const Word word = static_cast<Word>(round % isa.cellRange.count);
        rivals.set(
            {Place::cell(Address{dice.below(isa.cellCount)}), tellingValue(isa.cellRange, dice)});
        rivals.set({Place::cell(Address{(pc.value + 1) % isa.cellCount}),
                    dice.below(isa.cellRange.count)});
        rivals.set({Place::cell(pc), word});
        input[0] = static_cast<Cell>(tellingValue(isa.cellRange, dice));
        const auto given = std::span{input}.first(dice.oneIn(8) ? 0 : 1);

        // A trace walks the trees. The same instruction then runs again by each engine's fast path.
        const Processor before = own.state.processor;
        own.trace(given);
        described.trace(given);
        std::string_view difference = differenceOf(own, described);
        if (difference.empty()) {
            own.state.processor = described.state.processor = before;
            own.run(1, given);
            described.trace(given);
            described.buffers.effects = {.exception = described.buffers.effects.exception};
            difference = differenceOf(own, described);
        }
        if (!difference.empty()) FAIL(fmt::format("{}, word {:#x}: {}", isa.id, word, difference));
    }
    CHECK(haveSameMemory(own.state, described.state));
}

TEST_CASE("a printed description runs as its ISA does, however it is sliced and watched") {
    const Isa& isa = allIsas()[GENERATE(range(std::size_t{0}, allIsas().size()))];
    const std::uint64_t seed = GENERATE(1, 2, 3, 4, 5);
    CAPTURE(isa.id, seed);
    Dice dice{seed};
    Rivals rivals{isa, dice};
    auto& [ignored, copy, own, described] = rivals;
    const std::uint32_t cells = std::min(isa.cellCount, 4096U);
    const std::vector<Cell> input(50, 7);
    for (int round = 0; round < 1500; ++round) {
        const Address marked{dice.below(cells)};
        for (EngineRun* run : {&own, &described}) {
            if (seed >= 2 && round % 200 == 100) run->traps.stopBefore(marked, run->state.memory);
            if (seed >= 3 && round % 200 == 0) run->traps.watch(marked, Traps::anyWrite);
            if (seed >= 3 && round % 200 == 1) run->traps.watch(marked, Traps::anyRead);
            run->traps.watchesOverflow = seed == 4 && round > 500;
            run->traps.watchedRegisters = seed == 5 && round > 500 ? 4 : 0;
        }
        const std::uint64_t budget = 1 + dice.below(60);
        own.run(budget, input);
        described.run(budget, input);
        if (const auto difference = differenceOf(own, described); !difference.empty())
            FAIL(difference);
        if (own.outcome != Outcome::proceed || dice.oneIn(4))
            rivals.set({pcPlace, dice.below(cells)});
        rivals.set(randomAssignment(isa, dice));
    }
    CHECK(own.state.step().value > 1500);
    CHECK(haveSameMemory(own.state, described.state));
}

TEST_CASE("folding changes nothing in machines whose transfers are random") {
    std::uint64_t steps = 0;
    for (std::uint64_t seed = 0; seed < 150; ++seed) {
        Dice dice{seed};
        const std::string text = randomDescription(dice);
        CAPTURE(seed, text);
        const IsaPtr isa = isaOf(text);
        EngineRun fast{*isa->engine, initialState(*randomProgram(*isa, dice))};
        EngineRun trees{*isa->engine, fast.state};
        const std::vector<Cell> input(3, 5);
        for (int round = 0; round < 300; ++round) {
            const std::string_view difference =
                compareWithTrees(fast, trees, 1 + dice.below(8), input);
            if (!difference.empty() || !haveSameMemory(fast.state, trees.state)) FAIL(difference);
            for (const Assignment& edit :
                 {randomAssignment(*isa, dice), {pcPlace, dice.below(isa->cellCount)}}) {
                fast.state.write(edit);
                trees.state.write(edit);
            }
        }
        steps += fast.state.step().value;
    }
    CHECK(steps > 10'000);
}

TEST_CASE("code that outgrows the cache of routines still runs, in bounded memory") {
    const IsaPtr isa = isaOf(isaOf("marie")->description);
    const auto program = programOf(
        isa->description, "loop, Load at\nAdd one\nStore at\nat, Add 0\nJump loop\none, DEC 1");
    Machine own = machineOf("marie", program->source);
    EngineRun compiled{*own.isa().engine, own.state()};
    EngineRun described{*isa->engine, own.state()};
    for (EngineRun* run : {&compiled, &described}) run->run(5 * 4000, {});
    CHECK(differenceOf(compiled, described).empty());
    CHECK(described.state.step() == Step{20'000});
    CHECK(described.state.cache.heapBytes() < 1'000'000);
}

}  // namespace steplab::test
