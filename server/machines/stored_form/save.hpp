#pragma once

#include "server/machines/stored_form/contents.hpp"
#include "server/machines/stored_history.hpp"

namespace steplab::stored_form {

struct Save {
    std::vector<RecordChange> changes;
    Contents after;
    std::size_t addedBytes{};
    bool isComplete{};
};

/// Works out what to write. `before` is null when nothing is known of the store.
Save planSave(const Keys& keys, const Contents* before, const MachineRecord& record,
              StoredHistory::Detail detail);

/// Says whether there is so little to encode and to replay that `planSave` is quick.
bool isQuickSave(const Contents* before, const MachineRecord& record);

}  // namespace steplab::stored_form
