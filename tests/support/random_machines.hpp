#pragma once

#include <random>

#include "core/assembler/disassembler.hpp"
#include "core/debug/machine.hpp"
#include "core/isa/values.hpp"

namespace steplab::test {

/// The same numbers from the same seed with every standard library.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_{seed} {}

    std::uint32_t below(std::uint64_t count) {
        return static_cast<std::uint32_t>(engine_() % count);
    }
    bool oneIn(std::uint64_t count) { return below(count) == 0; }

private:
    std::mt19937_64 engine_;
};

/// Random instructions, few of which end the run.
inline std::shared_ptr<const Program> randomProgram(const Isa& isa, Dice& dice) {
    Program program{isa.shared_from_this()};
    program.cells.resize(std::min<std::uint32_t>(isa.cellCount, 4096));
    program.kinds.assign(program.cells.size(), CellKind::unknown);
    if (!isa.ioModes.empty()) program.io = isa.ioModes.front();
    for (Cell& cell : program.cells) {
        const auto goesOn = [&] {
            const auto* row =
                disassemble(program, Address{}, [&](Address) { return cell; }).instruction;
            return row != nullptr && row->flow != Flow::halt;
        };
        do {
            cell = static_cast<Cell>(dice.below(isa.cellRange.count));
        } while (!goesOn() && !dice.oneIn(50));
    }
    return std::make_shared<const Program>(std::move(program));
}

/// A register, or one of the first cells, with a value that fits it.
inline Assignment randomAssignment(const Isa& isa, Dice& dice) {
    const Place place = dice.oneIn(2)
                            ? Place::reg(dice.below(isa.registers.size()))
                            : Place::cell(Address{dice.below(std::min(isa.cellCount, 4096U))});
    const std::uint64_t count = rangeOf(isa, place).count;
    return {place, dice.below(place == pcPlace ? std::min<std::uint64_t>(count, 4096) : count)};
}

inline std::vector<Cell> cellsOf(const State& state) {
    std::vector<Cell> cells(state.memory.size());
    for (std::uint32_t n = 0; n < cells.size(); ++n) cells[n] = state.memory[Address{n}];
    return cells;
}

}  // namespace steplab::test
