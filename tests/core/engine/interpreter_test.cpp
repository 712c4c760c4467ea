#include "tests/support/catch.hpp"
#include "tests/support/plain_interpreters.hpp"
#include "tests/support/programs.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

/// The engine and the plain interpreter, on the same state and input.
struct Race {
    Race(const Isa& raced, State start)
        : isa{raced}, state{std::move(start)}, plain{state}, traps{isa.cellCount} {}

    /// A budget of 0 traces one instruction.
    Outcome runBoth(std::uint64_t budget) {
        buffers.input = std::span{plain.input}.subspan(state.processor.inputs);
        const Outcome outcome = budget == 0 ? isa.engine->trace(state, buffers)
                                            : isa.engine->run(state, traps, budget, buffers);
        const bool isStuck = outcome == Outcome::fault || outcome == Outcome::input;
        plain.output.clear();
        const Outcome expected = plainInterpreters.at(isa.id)(
            plain, state.step().value - plain.steps + (isStuck ? 1 : 0));
        if (outcome != expected || state.step().value != plain.steps ||
            state.processor.registers != plain.registers || buffers.output != plain.output) {
            CHECK(outcome == expected);
            CHECK(state.step().value == plain.steps);
            CHECK(buffers.output == plain.output);
            REQUIRE(state.processor.registers == plain.registers);
        }
        return outcome;
    }

    void set(Assignment assignment) {
        state.write(assignment);
        if (assignment.place.isCell()) {
            plain.memory[assignment.place.index] = static_cast<Cell>(assignment.value);
        } else {
            plain.registers[assignment.place.index] = assignment.value;
        }
    }

    const Isa& isa;
    State state;
    PlainMachine plain;
    Traps traps;
    RunBuffers buffers;
};

Word floatSum(Word left, Word right, bool* overflowed = nullptr) {
    static const auto program = programOf("vole", "addf r0, r1, r2");
    State state = initialState(*program);
    state.write({Place::reg(2), left});
    state.write({Place::reg(3), right});
    RunBuffers buffers;
    program->isa->engine->trace(state, buffers);
    if (overflowed != nullptr) *overflowed = buffers.effects.overflowed;
    return state.read(Place::reg(1));
}

}  // namespace

TEST_CASE("every possible first cell does what the plain interpreter does") {
    for (const auto& entry : plainInterpreters) {
        const Isa& isa = *orThrow(findIsa(entry.first));
        CAPTURE(isa.id);
        Dice dice{1};
        Race race{isa, initialState(*randomProgram(isa, dice))};
        race.plain.input.assign(20'000, 0x8001);
        for (Word count = 0; count < 65'536; ++count) {
            const Address pc{dice.below(isa.cellCount)};
            race.set(randomAssignment(isa, dice));
            race.set({pcPlace, pc.value});
            race.set({Place::cell(pc), static_cast<Word>(count % isa.cellRange.count)});
            race.runBoth(1);
        }
        CHECK(cellsOf(race.state) == race.plain.memory);
    }
}

TEST_CASE("random self-modifying programs run the same however they are sliced and watched") {
    for (const auto& entry : plainInterpreters) {
        const Isa& isa = *orThrow(findIsa(entry.first));
        for (const std::uint64_t seed : {1, 2, 3, 4}) {
            CAPTURE(isa.id, seed);
            Dice dice{seed};
            Race race{isa, initialState(*randomProgram(isa, dice))};
            for (int n = 0; n < 5000; ++n) race.plain.input.push_back(dice.below(0x10000));
            const Address marked{dice.below(std::min(isa.cellCount, 4096U))};
            if (seed >= 2) race.traps.stopBefore(marked, race.state.memory);
            if (seed >= 3) race.traps.watch(marked, Traps::onWrite);
            race.traps.watchesOverflow = seed == 4;
            for (int round = 0; round < 2000; ++round) {
                if (race.runBoth(dice.below(60)) != Outcome::proceed || dice.oneIn(4)) {
                    race.set({pcPlace, dice.below(std::min(isa.cellCount, 4096U))});
                }
                race.set(randomAssignment(isa, dice));
            }
            CHECK(race.state.step().value > 5000);
            CHECK(cellsOf(race.state) == race.plain.memory);
        }
    }
}

TEST_CASE("vole adds floating-point bytes exactly, and then truncates") {
    const auto [left, right, sum] = GENERATE(table<Word, Word, Word>({{0x6A, 0xCC, 0x5E},
                                                                      {0x6A, 0x28, 0x6A},
                                                                      {0x28, 0x28, 0x38},
                                                                      {0x38, 0x6A, 0x6B},
                                                                      {0x48, 0xCC, 0xB8},
                                                                      {0x48, 0xC8, 0x00},
                                                                      {0x80, 0x80, 0x00},
                                                                      {0x09, 0x88, 0x01},
                                                                      {0x41, 0x00, 0x18},
                                                                      {0x68, 0x88, 0x5F},
                                                                      {0x7F, 0x48, 0x7F},
                                                                      {0xFF, 0xFF, 0xFF}}));
    CHECK(floatSum(left, right) == sum);
}

TEST_CASE("64,944 of vole's floating-point sums do not overflow") {
    int fitting = 0;
    int agreeing = 0;
    for (Word pair = 0; pair < 0x10000; ++pair) {
        bool overflowed{};
        const Word sum = floatSum(pair >> 8U, pair & 0xFFU, &overflowed);
        fitting += overflowed ? 0 : 1;
        agreeing += sum == plainFloatSum(pair >> 8U, pair & 0xFFU) ? 1 : 0;
    }
    CHECK(fitting == 64'944);
    CHECK(agreeing == 65'536);
}

TEST_CASE("a stop mark holds on a cell that has already run, but not for the first instruction") {
    const auto program = programOf("marie", "loop, Add one\nJump loop\none, DEC 1");
    const Engine& engine = *program->isa->engine;
    State state = initialState(*program);
    Traps traps{program->isa->cellCount};
    RunBuffers buffers;
    engine.run(state, traps, 100, buffers);
    traps.stopBefore(Address{0}, state.memory);
    engine.run(state, traps, 100, buffers);
    CHECK(state.step() == Step{102});
}

TEST_CASE("a slice ends when its output buffer is full") {
    const auto program = programOf("marie", "loop, Output\nJump loop");
    State state = initialState(*program);
    RunBuffers buffers;
    program->isa->engine->run(state, Traps::none(), 1'000'000, buffers);
    CHECK(buffers.output.size() == RunBuffers::maxOutput);
    CHECK(state.step() == Step{2 * RunBuffers::maxOutput - 1});
}

TEST_CASE("calls that never return leave a stack of bounded size") {
    const auto program = programOf("marie", "JnS f\nf, HEX 0\nJnS f");
    State state = initialState(*program);
    RunBuffers buffers;
    program->isa->engine->run(state, Traps::none(), 10'000, buffers);
    CHECK(state.stack.depth() == 10'000);
    CHECK(state.stack.calls.size() <= CallStack::capacity);
}

}  // namespace steplab::test
