#include "server/machines/earlier_ties.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "server/grading/exercise_id.hpp"
#include "server/store/json_record.hpp"

namespace steplab {

Task<OrRefusal<>> tieByName(LabStore& store, std::vector<StoredMachine>& machines) {
    if (store.labEpoch().lab.empty() || std::ranges::none_of(machines, &StoredMachine::lacksTie)) {
        co_return OrRefusal<>{};
    }
    std::set<std::string> exercises;
    for (std::string after;;) {
        const auto page = co_await store.readPage(std::string{exerciseKind} + '/', after);
        if (!page) co_return refused(page.error());
        if (page->empty()) break;
        for (const Record& record : *page) exercises.insert(keyOf(record));
        after = page->back().key;
    }
    std::vector<RecordChange> changes = co_await onWorker([&] {
        std::vector<RecordChange> tied;
        for (StoredMachine& machine : machines) {
            if (!machine.lacksTie) continue;
            const std::string id = exerciseIdOf(machine.info.name);
            if (exercises.contains(id)) machine.info.exercise = id;
            tied.push_back(putMachineInfo(machine.info));
            tied.back().owner = machine.info.owner.id;
        }
        return tied;
    });
    // A lab on a full disk must still open, and its next load tries again.
    static_cast<void>(co_await store.write(std::move(changes)));
    co_return OrRefusal<>{};
}

}  // namespace steplab
