#include "server/labs/lab_directory.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "server/labs/secrets.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// A client that only reads may stay this long with a daemon that has lost its lab.
constexpr std::chrono::seconds epochCheckInterval{1};
/// This is longer than a break in a class.
constexpr std::chrono::minutes unusedLabTime{15};

constexpr const char* movedReason = "The lab has moved to another server. Connect again.";
constexpr const char* writableAgainReason = "The lab can be saved again. Connect again.";

std::optional<LabEpoch> findEpoch(const std::vector<LabEpoch>& labs, const std::string& id) {
    const auto found = std::ranges::lower_bound(labs, id, {}, &LabEpoch::lab);
    return found != labs.end() && found->lab == id ? std::optional{*found} : std::nullopt;
}

}  // namespace

LabDirectory::LabDirectory(std::shared_ptr<ServiceContext> context,
                           std::shared_ptr<StoreThread> store, bool isInCluster)
    : context_{std::move(context)},
      store_{std::move(store)},
      isInCluster_{isInCluster},
      outside_{context_, std::make_shared<LabStore>(store_, context_->quotas, outsideLabs)},
      loads_{context_->loop},
      tasks_{context_->loop} {}

Task<OrRefusal<LabPtr>> LabDirectory::open(std::string id) {
    if (const auto held = held_.find(id); held != held_.end()) {
        held->second.lastUse = context_->loop.now();
        co_return held->second.lab;
    }
    if (!isId(id)) co_return nullptr;
    co_return co_await loads_.get(id, load(id));
}

Task<OrRefusal<>> LabDirectory::openOutside() {
    if (!isInCluster_ || outsideStore_) co_return OrRefusal<>{};
    const auto loaded = co_await loads_.get(outsideLabs.lab, loadOutside());
    co_return loaded.map([](const LabPtr& /*none*/) {});
}

Task<OrRefusal<>> LabDirectory::create(std::string id, LabUpdate initial) {
    const std::vector<RecordChange> changes = changesOf(initial);
    co_return co_await store_->run([&](Database& database) -> Result<> {
        if (auto added = database.addLab(id); !added) return added;
        return database.write({id, 0}, changes).map([](const auto& /*growth*/) {});
    });
}

Task<OrRefusal<std::vector<LabListing>>> LabDirectory::list() {
    return store_->run(listLabs);
}

Task<OrRefusal<>> LabDirectory::remove(const SerialQueue::Ticket& /*ticket*/, LabPtr lab) {
    const OrRefusal<> removed = co_await lab->store().remove();
    if (removed) release(lab->store(), "The lab has been deleted.");
    co_return removed;
}

Task<std::vector<std::string>> LabDirectory::saveAll() {
    std::vector<std::string> lost = co_await outside_.saveAll();
    const std::map<std::string, Held> labs = held_;
    for (const auto& entry : labs) {
        std::vector<std::string> inLab = co_await entry.second.lab->machines().saveAll();
        std::ranges::move(inLab, std::back_inserter(lost));
    }
    co_return lost;
}

void LabDirectory::shutDown() {
    tasks_.cancel();
    loads_.cancel();
    outside_.tasks().cancel();
    for (const auto& [id, held] : std::exchange(held_, {})) held.lab->machines().tasks().cancel();
}

Task<OrRefusal<LabPtr>> LabDirectory::load(std::string id) {
    const auto store = co_await take(id);
    if (!store) co_return refused(store.error());
    if (!*store) co_return nullptr;
    auto settings =
        co_await store_->run([&](Database& database) { return loadSettings(database, id); });
    if (!settings) co_return refused(settings.error());
    if (!*settings) co_return nullptr;
    auto members = co_await loadMembers(**store);
    if (!members) co_return refused(members.error());
    auto machines = std::make_shared<MachineSet>(context_, *store);
    if (auto loaded = co_await machines->load(*store); !loaded) co_return refused(loaded.error());

    auto lab = std::make_shared<Lab>(context_->loop, *store, std::move(**settings),
                                     std::move(*members), std::move(machines));
    if (auto loaded = co_await lab->loadClassroom(); !loaded) co_return refused(loaded.error());
    log::info("lab " + id + ": taken at epoch " + std::to_string((*store)->labEpoch().epoch));
    held_[id] = {lab, context_->loop.now()};
    startWatching();
    co_return lab;
}

Task<OrRefusal<LabPtr>> LabDirectory::loadOutside() {
    const auto store = co_await take(outsideLabs.lab);
    if (!store) co_return refused(store.error());
    if (auto loaded = co_await outside_.load(*store); !loaded) co_return refused(loaded.error());
    outsideStore_ = *store;
    startWatching();
    co_return nullptr;
}

Task<OrRefusal<std::shared_ptr<LabStore>>> LabDirectory::take(std::string id) {
    auto taken = co_await store_->run([&](Database& database) { return database.takeLab(id); });
    std::optional<Refusal> notTaken;
    if (!taken) {
        // A full disk cannot record that the lab is taken, but it can still be read.
        notTaken = taken.error();
        const auto labs = co_await store_->run([](Database& database) { return database.labs(); });
        if (!labs) co_return refused(labs.error());
        taken = findEpoch(*labs, id);
    }
    if (!*taken) co_return nullptr;
    auto bytes = co_await store_->run([&](Database& database) { return database.storedBytes(id); });
    if (!bytes) co_return refused(bytes.error());

    auto store = std::make_shared<LabStore>(store_, context_->quotas, **taken, std::move(*bytes));
    // Outside a cluster, no other daemon can have the lab.
    if (isInCluster_) store->writeRefusal = notTaken;
    store->onLabLost = [weak = weak_from_this(), lost = store.get()] {
        if (const auto self = weak.lock()) self->release(*lost, movedReason);
    };
    co_return store;
}

void LabDirectory::release(const LabStore& store, const std::string& reason) {
    if (&store == outsideStore_.get()) {
        outsideStore_.reset();
        return outside_.forgetStored(reason);
    }
    const auto held = held_.find(store.labEpoch().lab);
    if (held == held_.end() || &held->second.lab->store() != &store) return;
    const LabPtr lab = held->second.lab;
    held_.erase(held);
    log::info("lab " + lab->id() + ": " + reason);
    lab->connections().evictAll(reason);
}

void LabDirectory::startWatching() {
    if (!std::exchange(isWatching_, true)) tasks_.spawn({.name = "checking the labs"}, watch());
}

Task<> LabDirectory::watch() {
    while (!held_.empty() || outsideStore_) {
        co_await sleepFor(epochCheckInterval);
        // A lab that is dropped could not be read again from a store that is down.
        if (store_->isFailing()) static_cast<void>(co_await store_->checkWritable());
        if (!store_->isFailing()) co_await dropUnused();
        co_await releaseLost();
    }
    isWatching_ = false;
}

Task<> LabDirectory::releaseLost() {
    // A lab that is taken during the read may be missing from it.
    std::vector<std::shared_ptr<const LabStore>> ours;
    for (const auto& [id, held] : held_) ours.emplace_back(held.lab, &held.lab->store());
    if (outsideStore_) ours.push_back(outsideStore_);
    const auto labs = co_await store_->run([](Database& database) { return database.labs(); });
    if (!labs) co_return;
    for (const auto& store : ours) {
        if (findEpoch(*labs, store->labEpoch().lab) != store->labEpoch()) {
            release(*store, movedReason);
        } else if (store->writeRefusal && !store_->isFailing()) {
            release(*store, writableAgainReason);
        }
    }
}

Task<> LabDirectory::dropUnused() {
    const auto now = context_->loop.now();
    std::vector<LabPtr> unused;
    for (auto& [id, held] : held_) {
        if (held.lab.use_count() > 1) held.lastUse = now;
        if (now - held.lastUse > unusedLabTime) unused.push_back(held.lab);
    }
    for (const LabPtr& lab : unused) {
        const bool hasAwake = co_await lab->machines().hasAwake();
        const auto held = held_.find(lab->id());
        if (hasAwake || held == held_.end() || held->second.lastUse >= now) continue;
        held_.erase(held);
    }
}

}  // namespace steplab
