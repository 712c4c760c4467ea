#include "tests/support/catch.hpp"
#include "tests/support/driver.hpp"
#include "tests/support/random_machines.hpp"

namespace steplab::test {
namespace {

/// History the obvious way: every state is kept, with the writes that led to it.
class NaiveModel {
public:
    struct Moment {
        Snapshot snapshot;
        std::vector<Write> writes;
    };

    explicit NaiveModel(const Program& program)
        : engine_{*program.isa->engine}, state_{initialState(program)}, past_{{state_.capture()}} {}

    const Snapshot& now() const { return past_[position_].snapshot; }
    std::size_t position() const { return position_; }
    std::size_t end() const { return past_.size() - 1; }

    void seek(std::size_t target) {
        while (end() < target && extend()) {
        }
        position_ = std::min(target, end());
    }

    void edit(Assignment assignment) {
        dropFuture();
        state_.restore(now());
        past_.back().writes.push_back({assignment.place, state_.step(), std::nullopt,
                                       state_.read(assignment.place), assignment.value});
        state_.write(assignment);
        past_.back().snapshot = state_.capture();
    }

    void supply(Cell value) {
        dropFuture();
        input_.push_back(value);
    }

    void runBack(Address breakpoint, Place watched) {
        while (position_ > 0) {
            const auto& writes = past_[position_--].writes;
            const auto fires = [&](const Write& write) {
                return write.instruction && write.place == watched;
            };
            if (now().processor.registers[0] == breakpoint.value) return;
            if (std::ranges::any_of(writes, fires)) return;
        }
    }

    std::optional<Write> lastWrite(Place place) const {
        for (std::size_t step = position_ + 1; step-- > 0;) {
            const auto& writes = past_[step].writes;
            const auto last =
                std::ranges::find(writes.rbegin(), writes.rend(), place, &Write::place);
            if (last != writes.rend()) return *last;
        }
        return std::nullopt;
    }

private:
    bool extend() {
        state_.restore(past_.back().snapshot);
        const Address pc = state_.pc();
        RunBuffers buffers{.input = std::span{input_}.subspan(state_.processor.inputs)};
        engine_.trace(state_, buffers);
        if (state_.step().value == end()) return false;

        std::vector<Write> writes;
        for (const Access& access : buffers.effects.accesses) {
            if (!access.isWrite) continue;
            const auto first = std::ranges::find(writes, access.place, &Write::place);
            const Word before = first == writes.end() ? access.before : first->before;
            writes.push_back({access.place, state_.step(), pc, before, access.after});
        }
        past_.push_back({state_.capture(), std::move(writes)});
        return true;
    }

    void dropFuture() {
        if (position_ == end()) return;
        past_.resize(position_ + 1);
        input_.resize(now().processor.inputs);
    }

    const Engine& engine_;
    State state_;
    std::vector<Moment> past_;
    std::vector<Cell> input_;
    std::size_t position_{};
};

void requireSame(const State& state, const Snapshot& expected) {
    REQUIRE(state.step().value == expected.processor.step.value);
    REQUIRE(state.processor == expected.processor);
    REQUIRE(state.stack == expected.stack);
    REQUIRE(state.memory.holdsSameCells(expected.pages));
}

auto factsOf(const std::optional<Write>& write) {
    return write ? std::vector<std::uint64_t>{write->step.value,
                                              write->instruction.value_or(Address{~0U}).value,
                                              write->before, write->after}
                 : std::vector<std::uint64_t>{};
}

void doSomethingRandom(Debugged& m, NaiveModel& model, Dice& dice) {
    const Isa& isa = m->machine().isa();
    const auto seekBoth = [&](std::size_t target) {
        m->go(Goal::seek(Step{target}));
        model.seek(target);
    };
    const auto editBoth = [&](Assignment assignment) {
        REQUIRE(m.debugger.edit(nullptr, {&assignment, 1}));
        model.edit(assignment);
    };
    const Assignment random = randomAssignment(isa, dice);
    switch (dice.below(12)) {
        case 0:
            m->go(Goal::Kind::step);
            model.seek(model.position() + 1);
            break;
        case 1:
            m->go(Goal::Kind::stepBack);
            model.seek(std::max<std::size_t>(model.position(), 1) - 1);
            break;
        case 2:
            seekBoth(model.end() - dice.below(std::min<std::size_t>(model.end(), 300) + 1));
            break;
        case 3: editBoth(random); break;
        case 4:
            if (!isa.hasInput) break;
            for (int count = 0; count < 30; ++count) {
                const bool isText = m->machine().setup().io == IoMode::character;
                const Cell value = 'a' + dice.below(26);
                REQUIRE(m.debugger.input(nullptr, isText ? std::string(1, static_cast<char>(value))
                                                         : std::to_string(value)));
                model.supply(value);
            }
            break;
        case 5:
            CHECK(factsOf(m->whoWrote(random.place)) == factsOf(model.lastWrite(random.place)));
            break;
        case 6: {
            const Address breakpoint{dice.below(std::min(isa.cellCount, 4096U))};
            m->stopRules.breakpoints = {{breakpoint}};
            m->stopRules.watchpoints = {{.place = random.place, .onWrite = true}};
            m->go(Goal::Kind::runBack);
            model.runBack(breakpoint, random.place);
            requireSame(m->machine().state(), model.now());
            m->stopRules = {};
            seekBoth(model.end());
            break;
        }
        case 7:
            m.debugger.replace(nullptr, orThrow(Machine::restore(m->machine().record())));
            break;
        default:
            editBoth({pcPlace, dice.below(std::min(isa.cellCount, 4096U))});
            seekBoth(model.position() + dice.below(100));
    }
    m.debugger.pause();
}

}  // namespace

TEST_CASE("random steps, reversals, edits and input match a model that keeps every state") {
    for (const Isa& isa : allIsas()) {
        // Keys have a model of their own, in keys_model_test.cpp.
        if (isa.hasKeyboard) continue;
        for (const std::uint64_t seed : {1, 2}) {
            Dice dice{seed};
            const auto program = randomProgram(isa, dice);
            Debugged m{Machine{program, {.io = program->io}}};
            NaiveModel model{*program};
            std::size_t furthest = 0;
            for (int action = 0; action < 400; ++action) {
                CAPTURE(isa.id, seed, action);
                doSomethingRandom(m, model, dice);
                requireSame(m->machine().state(), model.now());
                furthest = std::max(furthest, model.end());
            }
            CHECK(furthest > 100);
        }
    }
}

TEST_CASE("n steps on and n back restore every bit") {
    for (const Isa& isa : allIsas()) {
        Dice dice{3};
        const auto program = randomProgram(isa, dice);
        Debugged m{Machine{program, {.input = std::vector<Cell>(isa.hasInput ? 500 : 0, 7)}}};
        for (int round = 0; round < 20; ++round) {
            CAPTURE(isa.id, round);
            m->set("$pc", dice.below(std::min(isa.cellCount, 4096U)));
            State before = m->machine().state();
            for (std::uint32_t count = dice.below(40); count > 0; --count) m->go(Goal::Kind::step);
            while (m->step() > before.step().value) m->go(Goal::Kind::stepBack);

            requireSame(m->machine().state(), before.capture());
            std::size_t differences = 0;
            for (Address cell; cell.value < isa.cellCount; cell = cell + 1) {
                differences += before.memory.isSet(cell) != m->machine().state().memory.isSet(cell);
            }
            CHECK(differences == 0);
        }
    }
}

}  // namespace steplab::test
