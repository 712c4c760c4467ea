#pragma once

#include <map>
#include <string>

#include "server/machines/stored_form/records.hpp"

namespace steplab::stored_form {

/// The records that the store holds for one history, apart from its head.
struct Inventory {
    /// These are the blocks in use. Each has the stored size of its record, or 0 if it is bundled.
    std::map<BlockId, std::size_t> blocks;
    /// This is 0 unless the bundle is in use.
    std::size_t bundleBytes{};
    /// These records are waiting to be erased. Each key has its stored size.
    std::map<std::string, std::size_t> unused;

    std::size_t bytesInUse() const {
        std::size_t bytes = bundleBytes;
        for (const auto& block : blocks) bytes += block.second;
        return bytes;
    }
};

}  // namespace steplab::stored_form
