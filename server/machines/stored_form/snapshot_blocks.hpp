#pragma once

// A snapshot is a block with its registers, which lists the blocks of its call stack and of those
// groups of pages that differ from the loaded program.

#include "core/engine/state.hpp"
#include "server/machines/stored_form/block_reader.hpp"
#include "server/machines/stored_form/records.hpp"

namespace steplab::stored_form {

/// What a save needs to know of a snapshot in the store.
struct StoredSnapshot {
    Processor processor;
    BlockIds blocks;  ///< The snapshot's own block comes last.

    BlockId id() const { return blocks.back(); }
};

struct DecodedSnapshot {
    Snapshot snapshot;
    StoredSnapshot stored;
};

/// `loaded` is the memory as the program leaves it before its first step. The snapshot's own block
/// comes last.
Blocks encodeSnapshot(const Snapshot& snapshot, const Pages& loaded);

/// The result shares with `previous` each page that is the same in both.
DecodedSnapshot decodeSnapshot(BlockReader& blocks, BlockId id, const Pages& loaded,
                               const Pages& previous);

/// A null page equals one in which nothing is set.
bool isSamePage(const Pages::value_type& one, const Pages::value_type& other);

}  // namespace steplab::stored_form
