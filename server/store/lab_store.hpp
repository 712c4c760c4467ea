#pragma once

// All that a daemon keeps is *records*, each under a lab, a kind and a key. A save goes from
// `LabStore::write` to the `StoreThread`, and from there to the `Database`, which is SQLite or
// PostgreSQL. Each write carries the lab's *epoch*, a number that a daemon raises when it takes the
// lab, so that the daemon which had it before can write no more.

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "protocols/host.hpp"
#include "server/store/record.hpp"

namespace steplab {

class StoreThread;

/// One lab's records. Requests take effect in order, and replies come later on the event loop.
class LabStore {
public:
    /// `onLabLost` is called when a write finds that another daemon has taken the lab, or deleted
    /// it.
    LabStore(std::shared_ptr<StoreThread> store, LabEpoch labEpoch,
             std::function<void()> onLabLost);

    const LabEpoch& labEpoch() const { return labEpoch_; }

    /// Reads the records of one kind whose keys start with `prefix`, in the order of their keys.
    void read(std::string kind, std::string prefix, Reply<std::vector<Record>> reply) const;
    /// Makes all of the changes or none. Success means that they are on disk.
    void write(std::vector<RecordChange> changes, Reply<> reply) const;
    /// Deletes the lab with all its records.
    void remove(Reply<> reply) const;

private:
    Reply<bool> failIfLabLost(Reply<> reply) const;

    std::shared_ptr<StoreThread> store_;
    LabEpoch labEpoch_;
    std::function<void()> onLabLost_;
};

}  // namespace steplab
