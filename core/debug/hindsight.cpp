#include "core/debug/hindsight.hpp"

#include "core/debug/armed_traps.hpp"
#include "core/debug/debugger.hpp"
#include "core/debug/motion.hpp"

namespace steplab {

std::optional<std::string> findBrokenConvention(const Machine& machine, std::uint64_t budget) {
    const Journal& journal = machine.timeline().journal();
    const bool hasConventions = canHappen(Hazard::lostReturn, machine.isa()) ||
                                canHappen(Hazard::endlessString, machine.isa());
    if (!hasConventions || journal.firstInput != 0 || !journal.edits.empty()) return std::nullopt;

    Machine again = machine.restarted(journal.input);
    StopRules rules;
    ArmedTraps traps{again.program(), again.stateWithCaches()};
    const std::unique_ptr<Motion> run = runForward(again, rules, traps, {Goal::Kind::run}, {});
    for (std::uint64_t spent = 0; spent < budget; spent += Debugger::sliceBudget) {
        const SliceResult result = run->advance(Debugger::sliceBudget);
        if (result.stop &&
            (result.stop->is(Hazard::lostReturn) || result.stop->is(Hazard::endlessString))) {
            return result.stop->message;
        }
        if (result.stop || result.wantsInput || again.state().step() > machine.state().step())
            break;
    }
    return std::nullopt;
}

}  // namespace steplab
