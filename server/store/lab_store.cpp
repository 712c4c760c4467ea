#include "server/store/lab_store.hpp"

#include "server/store/store_thread.hpp"

namespace steplab {

LabStore::LabStore(std::shared_ptr<StoreThread> store, LabEpoch labEpoch,
                   std::function<void()> onLabLost)
    : store_{std::move(store)}, labEpoch_{std::move(labEpoch)}, onLabLost_{std::move(onLabLost)} {}

void LabStore::read(std::string kind, std::string prefix, Reply<std::vector<Record>> reply) const {
    store_->run<std::vector<Record>>(
        [lab = labEpoch_.lab, kind, prefix](Database& database) {
            return database.readKind(lab, kind, prefix);
        },
        std::move(reply));
}

void LabStore::write(std::vector<RecordChange> changes, Reply<> reply) const {
    store_->write(labEpoch_, std::move(changes), failIfLabLost(std::move(reply)));
}

void LabStore::remove(Reply<> reply) const {
    store_->run<bool>(
        [labEpoch = labEpoch_](Database& database) { return database.removeLab(labEpoch); },
        failIfLabLost(std::move(reply)));
}

Reply<bool> LabStore::failIfLabLost(Reply<> reply) const {
    return [reply = std::move(reply), onLabLost = onLabLost_](Result<bool> holds) {
        if (!holds) return reply(fail(holds.error()));
        if (*holds) return reply({});
        reply(fail("this was not saved: the lab has moved to another server, or was deleted"));
        if (onLabLost) onLabLost();
    };
}

}  // namespace steplab
