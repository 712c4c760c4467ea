#pragma once

#include <set>

#include "server/machines/stored_form/inventory.hpp"
#include "server/store/record.hpp"

namespace steplab::stored_form {

/// Gathers the blocks of one save, within a budget of stored bytes.
///
/// A save never erases what the save before it used: it leaves that for the next one. So if a write
/// is made but reported as failed, all that the caller still believes to be stored is there.
class BlockWriter {
public:
    /// With no inventory, nothing is known of the store, and the save replaces all that is there.
    BlockWriter(Keys keys, std::optional<Inventory> stored, std::size_t budget);

    /// Stops using the bundle, so that it can be erased with the program that fills it.
    void dropBundle();

    bool has(BlockId id) const { return inventory_.blocks.contains(id) || added_.contains(id); }
    /// Says whether those that are not stored yet fit in what is left of the budget.
    bool fits(const Blocks& blocks) const;
    /// Adds them whatever the budget says.
    BlockIds add(const Blocks& blocks);
    /// Adds them in order while they fit, and says whether all are there now.
    bool addSome(const Blocks& blocks);

    /// Takes bytes from the budget for the head.
    void reserve(std::size_t bytes) { spent_ += bytes; }
    /// Gives up to half of what is left to erasing, so that it keeps pace with adding.
    void reserveErasures();

    /// Gives the changes that leave the blocks in `wanted` stored. Call it once, at the end.
    std::vector<RecordChange> finish(const std::set<BlockId>& wanted);
    const Inventory& inventory() const { return inventory_; }

private:
    std::size_t costOf(const Block& block) const;
    void putBundle(std::vector<RecordChange>& changes);
    void putBlocks(std::vector<RecordChange>& changes);
    void eraseUnused(std::vector<RecordChange>& changes);

    Keys keys_;
    bool replacesAll_;
    Inventory inventory_;
    std::size_t budget_;
    std::size_t recordCost_;  ///< A block's record costs this much beside its bytes.
    std::size_t spent_{};
    std::size_t erasures_{};
    std::map<BlockId, std::string> added_;
    std::size_t droppedBundleBytes_{};
};

}  // namespace steplab::stored_form
