#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/debug/machine.hpp"
#include "server/store/record.hpp"

namespace steplab {

namespace stored_form {
struct Contents;
}

struct HistoryUpdate;
struct LoadedHistory;

/// Knows what the store holds of one machine's program and past, so that a save writes only what
/// has changed. It is immutable and cheap to copy, so any thread may use it.
class StoredHistory {
public:
    enum class Detail : std::uint8_t {
        full,
        least,  ///< Only the snapshots that a load needs are kept. Loads and jumps take longer.
    };

    /// Nothing is known of what is stored, so the first update replaces it all.
    StoredHistory() = default;

    /// The paths of a machine's history start with one of these.
    static std::vector<std::string> prefixes(const std::string& machine);
    static std::vector<RecordChange> erasure(const std::string& machine);

    /// Takes all the records under `prefixes`, with whole paths as keys. It may replay for a
    /// while. An error names the record that is damaged.
    static Result<LoadedHistory> load(const std::string& machine,
                                      const std::vector<Record>& records);

    /// If the write of an update fails, call this again on the same object. That is right even if
    /// the store made the write after all.
    HistoryUpdate update(const std::string& machine, const MachineRecord& record,
                         Detail detail = Detail::full) const;
    /// Says whether `update` takes well under a millisecond.
    bool isQuickUpdate(const MachineRecord& record) const;
    /// Gives the memory that this holds and does not share with the machine.
    std::size_t footprint() const;

private:
    explicit StoredHistory(std::shared_ptr<const stored_form::Contents> contents)
        : contents_{std::move(contents)} {}

    std::shared_ptr<const stored_form::Contents> contents_;
};

struct HistoryUpdate {
    std::vector<RecordChange> changes;  ///< They must be written together.
    StoredHistory after;                ///< It holds once they have been.
    /// The store grows by about this much. It is zero when only the position has moved.
    std::size_t addedBytes{};
    /// Otherwise another update has more to write or to erase. The machine is saved either way.
    bool isComplete = true;
};

struct LoadedHistory {
    Machine machine;
    StoredHistory stored;
};

}  // namespace steplab
