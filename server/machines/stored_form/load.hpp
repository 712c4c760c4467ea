#pragma once

#include "server/machines/stored_form/contents.hpp"
#include "server/store/record.hpp"

namespace steplab::stored_form {

struct Loaded {
    MachineRecord record;
    Contents contents;
};

/// Reads a history from the value of its head and the records beside it, and replays to its
/// position. The records may be damaged or forged, so all of them are checked.
Result<Loaded> loadHistory(const Keys& keys, std::string_view headBytes,
                           const std::vector<Record>& records);

}  // namespace steplab::stored_form
