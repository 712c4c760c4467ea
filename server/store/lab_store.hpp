#pragma once

// All that a daemon keeps is *records*, each under a lab, a kind and a key. A save goes from
// `LabStore::write` to the `StoreThread`, and from there to the `Database`, which is SQLite or
// PostgreSQL. Each write carries the lab's *epoch*, a number that a daemon raises when it takes the
// lab, so that the daemon which had it before can write no more.

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/quotas.hpp"
#include "server/refusal.hpp"
#include "server/store/record.hpp"
#include "server/tasks/task.hpp"

namespace steplab {

class StoreThread;

/// What a write adds to the store, for the budgets of its owner and its lab.
struct Addition {
    /// It says how many eighths of a budget this kind may fill. Snapshots only save time, and a
    /// member cannot delete checks. Programs leave room to debug the ones that are there.
    enum class Kind : std::uint8_t { snapshot = 4, check = 6, program = 7, edit = 8 };

    std::string owner;  ///< It is empty for what belongs to the lab.
    std::size_t bytes{};
    Kind kind = Kind::program;
};

/// One lab's records, and the count of their bytes.
class LabStore {
public:
    LabStore(std::shared_ptr<StoreThread> thread, const Quotas& quotas, LabEpoch labEpoch,
             StoredBytes storedBytes = {});

    const LabEpoch& labEpoch() const { return labEpoch_; }
    bool isFailing() const;

    /// Reads the records whose paths start with `prefix`, in order, with whole paths as keys. It
    /// reads a page at a time, so that others get their turns in between.
    Task<OrRefusal<std::vector<Record>>> read(std::string prefix) const;
    /// Reads the page that follows the path `after`. It is empty at the end.
    Task<OrRefusal<std::vector<Record>>> readPage(std::string prefix, std::string after) const;

    OrRefusal<> checkRoom(const Addition& addition) const;
    /// Makes all of the changes or none. Success means that they are on disk.
    Task<OrRefusal<>> write(std::vector<RecordChange> changes, Addition addition);
    /// Makes changes that no budget may stand in the way of.
    Task<OrRefusal<>> write(std::vector<RecordChange> changes);
    /// Deletes the lab with all its records.
    Task<OrRefusal<>> remove();

    /// It is called when a write finds that another daemon has taken the lab, or deleted it.
    std::function<void()> onLabLost;
    /// While it is set, every write is refused with it.
    std::optional<Refusal> writeRefusal;

private:
    void logFullQuota(const Addition& addition, const std::string& member) const;
    void count(const std::string& owner, std::int64_t growth);
    tl::unexpected<Refusal> labLost() const;

    std::shared_ptr<StoreThread> thread_;
    Quotas quotas_;
    LabEpoch labEpoch_;
    StoredBytes storedBytes_;  ///< It includes the writes that are under way.
    std::int64_t totalBytes_{};
    mutable std::set<std::string> loggedQuotas_;
};

}  // namespace steplab
