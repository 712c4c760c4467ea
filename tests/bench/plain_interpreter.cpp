// plain_interpreter PROGRAM ROUNDS: runs a workload to its halt, and prints its steps and seconds.

#include <fmt/format.h>

#include <chrono>
#include <limits>

#include "tests/support/plain_interpreters.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {
namespace {

/// This LC-3 is the one that tutorials write, with no protection, devices or interrupts, and so
/// it does less than the engine. Any trap halts it.
Outcome runPlainLc3(PlainMachine& machine, std::uint64_t budget) {
    Cell* const m = machine.memory.data();
    std::array<Cell, 8> r{};
    auto pc = static_cast<Cell>(machine.registers[0]);
    Word codes = 2;
    std::uint64_t left = budget;
    for (bool runs = true; runs && left != 0; --left) {
        const Word word = m[pc++];
        const auto low = [&](int bits) {
            return static_cast<int>(word << (32 - bits)) >> (32 - bits);
        };
        Cell& d = r[word >> 9 & 7];
        const Cell b = r[word >> 6 & 7];
        const auto set = [&](int result) {
            d = static_cast<Cell>(result);
            codes = d == 0 ? 2 : d >= 0x8000 ? 4 : 1;
        };
        const auto near = [&] { return static_cast<Cell>(pc + low(9)); };
        const auto indexed = [&] { return static_cast<Cell>(b + low(6)); };
        // clang-format off
        switch (word >> 12) {
            case 0x0: if ((word >> 9 & codes) != 0) pc = near(); break;
            case 0x1: set(b + ((word & 0x20) != 0 ? low(5) : r[word & 7])); break;
            case 0x2: set(m[near()]); break;
            case 0x3: m[near()] = d; break;
            case 0x4: r[7] = pc; pc = (word & 0x800) != 0 ? static_cast<Cell>(pc + low(11)) : b; break;
            case 0x5: set(b & ((word & 0x20) != 0 ? low(5) : r[word & 7])); break;
            case 0x6: set(m[indexed()]); break;
            case 0x7: m[indexed()] = d; break;
            case 0x9: set(~b); break;
            case 0xA: set(m[m[near()]]); break;
            case 0xB: m[m[near()]] = d; break;
            case 0xC: pc = b; break;
            case 0xE: d = near(); break;
            default: runs = false;
        }
        // clang-format on
    }
    machine.steps += budget - left;
    return Outcome::halt;
}

}  // namespace
}  // namespace steplab::test

int main(int argc, char** argv) {
    using namespace steplab;
    using namespace steplab::test;
    if (argc != 3) return 2;
    const Program program = assemble(argv[1], fileBytes(argv[1])).program;
    PlainMachine machine{initialState(program)};
    machine.memory.at(program.findSymbol("rounds")->value) = static_cast<Cell>(std::stoi(argv[2]));

    const auto run = program.isa->id == "lc3" ? runPlainLc3 : plainInterpreters.at(program.isa->id);
    const auto start = std::chrono::steady_clock::now();
    run(machine, std::numeric_limits<std::uint64_t>::max());
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    fmt::print("{} {}\n", machine.steps, taken.count());
}
