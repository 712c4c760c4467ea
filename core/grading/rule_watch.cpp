#include "core/grading/rule_watch.hpp"

#include <algorithm>
#include <utility>

#include "core/debug/register_uses.hpp"
#include "core/isa/transfers/execution.hpp"

namespace steplab::grading {
namespace {

/// Each run begins by looking at the judged cells, which must stay quick after one long run.
constexpr std::size_t mostRemembered = 1024;

}  // namespace

RuleWatch::RuleWatch(const RunRules& rules, const Program& program, const SubroutineCaller* caller,
                     const Memory& loaded, Traps& traps)
    : rules_{rules},
      program_{program},
      caller_{caller},
      loaded_{loaded},
      traps_{traps},
      judgements_(loaded.size()) {
    for (std::uint8_t& marks : traps.marks) marks |= Traps::onCheck;
    traps.watchesCells = true;
    for (const KeptPlace& kept : rules.kept) {
        if (kept.place.isCell()) {
            traps.watch(kept.place.address(), Traps::onWrite);
        } else {
            traps.watchedRegisters |= maskOf(kept.place);
        }
    }
}

void RuleWatch::forget(Memory& memory) {
    for (const Address address : listed_) {
        withdraw(address, memory);
        judgements_[address.value] = {};
    }
    listed_.clear();
    executed_ = 0;
}

void RuleWatch::start(Memory& memory) {
    if (listed_.size() > mostRemembered) {
        const RequiredSet executed = executed_;
        forget(memory);
        executed_ = executed;
    }
    for (const Address address : listed_) {
        const Judgement& known = judgements_[address.value];
        if (known.first != memory[address] ||
            (known.readsSecond && known.second != memory[after(address)])) {
            withdraw(address, memory);
        }
    }
}

std::optional<Breach> RuleWatch::checkNext(const State& state) {
    const Address pc = state.pc();
    Judgement& known = judgements_[pc.value];
    if (known.isCurrent) return std::nullopt;
    const auto decoded = decodeAt(*program_.isa, state.memory, pc);
    if (!decoded) return std::nullopt;

    const bool isCaller = caller_ != nullptr && pc == caller_->site;
    const bool isStudents = !isCaller && isOwn(pc, *decoded);
    for (std::size_t rule = 0; isStudents && rule < rules_.forbidden.size(); ++rule) {
        if (rules_.forbidden[rule].matches(*decoded)) {
            return Breach{Breach::Kind::forbidden, rule, pc, state.step()};
        }
    }
    // A caller stands in for the program's own call, which such a run never reaches.
    if (isStudents || (isCaller && caller_->isLikeOwnCall)) {
        for (std::size_t rule = 0; rule < rules_.required.size(); ++rule) {
            if (rules_.required[rule].matches(*decoded)) executed_ |= RequiredSet{1} << rule;
        }
    }

    if (!known.isListed) listed_.push_back(pc);
    known = {.first = state.memory[pc],
             .second = state.memory[after(pc)],
             .isCurrent = true,
             .isListed = true,
             .readsSecond = decoded->readsSecondCell,
             .ownsWrites = isStudents && !callsSystem(decoded->format->instruction->flow)};
    traps_.clear(pc, Traps::onCheck);
    traps_.set(pc, Traps::onCodeWrite);
    if (known.readsSecond) traps_.set(after(pc), Traps::onCodeWrite);
    return std::nullopt;
}

std::optional<Breach> RuleWatch::checkWrites(State& state, const Effects& effects) {
    for (const Access& access : effects.accesses) {
        if (!access.isWrite) continue;
        if (access.place.isCell()) {
            const Address address = access.place.address();
            const Address before{(address.value == 0 ? program_.isa->cellCount : address.value) -
                                 1};
            traps_.clear(address, Traps::onCodeWrite);
            withdraw(address, state.memory);
            if (judgements_[before.value].readsSecond) withdraw(before, state.memory);
            if (!traps_.has(address, Traps::onWrite)) continue;
        }
        if (effects.exception || !judgements_[effects.instruction.value].ownsWrites) continue;
        const auto kept = std::ranges::find(rules_.kept, access.place, &KeptPlace::place);
        if (kept != rules_.kept.end()) {
            return Breach{Breach::Kind::kept, kept->rule, effects.instruction, state.step() - 1};
        }
    }
    return std::nullopt;
}

Address RuleWatch::after(Address address) const {
    return Address{(address.value + 1) % program_.isa->cellCount};
}

/// An instruction of the operating system or of a loaded file is not the student's, unless the run
/// has made another instruction of it.
bool RuleWatch::isOwn(Address address, const DecodedInstruction& decoded) const {
    const LineSpan* line = program_.lineAt(address);
    if (line == nullptr || line->file == 0) return true;
    const auto original = decodeAt(*program_.isa, loaded_, address);
    return !original || original->format != decoded.format;
}

void RuleWatch::withdraw(Address address, Memory& memory) {
    if (std::exchange(judgements_[address.value].isCurrent, false)) {
        traps_.stopBefore(address, memory, Traps::onCheck);
    }
}

}  // namespace steplab::grading
