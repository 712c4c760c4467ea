#include "server/labs/lab_directory.hpp"

#include <algorithm>
#include <utility>

#include "server/labs/secrets.hpp"
#include "server/log.hpp"
#include "server/machines/machine_set.hpp"

namespace steplab {
namespace {

/// A client that only reads may stay this long with a daemon that has lost its lab.
constexpr std::chrono::seconds epochCheckInterval{1};
/// This is longer than a break in a class.
constexpr std::chrono::minutes unusedLabTime{15};

constexpr const char* movedReason = "The lab has moved to another server. Connect again.";

}  // namespace

LabDirectory::LabDirectory(std::shared_ptr<ServiceContext> context,
                           std::shared_ptr<StoreThread> store)
    : context_{std::move(context)}, store_{std::move(store)} {}

void LabDirectory::open(const std::string& id, Reply<LabPtr> reply) {
    if (const auto held = held_.find(id); held != held_.end()) {
        held->second.lastUse = context_->now();
        return reply(held->second.lab);
    }
    if (!isId(id)) return reply(nullptr);

    loading_[id].push_back(std::move(reply));
    if (loading_[id].size() > 1) return;
    store_->run<std::optional<StoredLab>>(
        [id](Database& database) { return takeAndLoadLab(database, id); },
        [this, id](Result<std::optional<StoredLab>> stored) {
            Result<LabPtr> lab = nullptr;
            if (!stored) lab = fail(stored.error());
            if (stored && *stored) lab = keep(std::move(**stored));
            const auto waiting = loading_.extract(id);
            for (const Reply<LabPtr>& waiter : waiting.mapped()) waiter(lab);
        });
}

void LabDirectory::create(const std::string& id, const LabUpdate& initial, Reply<> reply) {
    store_->run<void>(
        [id, changes = changesOf(initial)](Database& database) -> Result<> {
            if (auto added = database.addLab(id); !added) return added;
            return database.write({id, 0}, changes).map([](bool) {});
        },
        std::move(reply));
}

void LabDirectory::list(Reply<std::vector<LabListing>> reply) {
    store_->run<std::vector<LabListing>>(listLabs, std::move(reply));
}

void LabDirectory::remove(const LabPtr& lab, Reply<> reply) {
    lab->store().remove([this, lab, reply](Result<> removed) {
        if (removed) release(lab->store().labEpoch(), "The lab has been deleted.");
        reply(std::move(removed));
    });
}

void LabDirectory::shutDown() {
    for (const auto& [id, held] : held_) held.lab->machines().saveBeforeExit();
    held_.clear();
    loading_.clear();
}

LabPtr LabDirectory::keep(StoredLab stored) {
    const auto onLabLost = [weak = weak_from_this(), labEpoch = stored.labEpoch] {
        if (const auto self = weak.lock()) self->release(labEpoch, movedReason);
    };
    const LabStore records{store_, stored.labEpoch, onLabLost};
    auto lab =
        std::make_shared<Lab>(records, std::move(stored.settings), std::move(stored.members),
                              MachineSet::make(context_, records, std::move(stored.machines)));
    log::info("lab " + lab->id() + ": taken at epoch " + std::to_string(stored.labEpoch.epoch));
    held_[lab->id()] = {lab, context_->now()};
    scheduleCheck();
    return lab;
}

void LabDirectory::release(const LabEpoch& labEpoch, const std::string& reason) {
    const auto held = held_.find(labEpoch.lab);
    if (held == held_.end() || held->second.lab->store().labEpoch() != labEpoch) return;
    const LabPtr lab = held->second.lab;
    held_.erase(held);
    log::info("lab " + lab->id() + ": " + reason);
    lab->connections().evictAll(reason);
}

void LabDirectory::scheduleCheck() {
    if (held_.empty() || std::exchange(isCheckDue_, true)) return;
    context_->after(epochCheckInterval, ifAlive(weak_from_this(), &LabDirectory::checkEpochs));
}

void LabDirectory::checkEpochs() {
    dropUnused();
    store_->run<std::vector<LabEpoch>>(&Database::labs, [this](Result<std::vector<LabEpoch>> labs) {
        std::vector<LabEpoch> lost;
        for (const auto& [id, held] : held_) {
            if (!labs) break;
            const auto stored = std::ranges::lower_bound(*labs, id, {}, &LabEpoch::lab);
            const LabEpoch& ours = held.lab->store().labEpoch();
            if (stored == labs->end() || *stored != ours) lost.push_back(ours);
        }
        for (const LabEpoch& labEpoch : lost) release(labEpoch, movedReason);
        isCheckDue_ = false;
        scheduleCheck();
    });
}

void LabDirectory::dropUnused() {
    for (auto held = held_.begin(); held != held_.end();) {
        auto& [lab, lastUse] = held->second;
        if (lab.use_count() > 1) lastUse = context_->now();
        const bool isUnused = context_->now() - lastUse > unusedLabTime &&
                              std::ranges::none_of(lab->machines().all(), &DaemonMachine::isAwake);
        held = isUnused ? held_.erase(held) : std::next(held);
    }
}

}  // namespace steplab
