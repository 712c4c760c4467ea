#include "server/machines/stored_form/block_writer.hpp"

#include <algorithm>
#include <utility>

namespace steplab::stored_form {

BlockWriter::BlockWriter(Keys keys, std::optional<Inventory> stored, std::size_t budget)
    : keys_{std::move(keys)},
      replacesAll_{!stored},
      inventory_{std::move(stored).value_or(Inventory{})},
      budget_{budget},
      recordCost_{RecordChange::erase(historyKind, keys_.block(noBlock)).storedSize()} {}

void BlockWriter::dropBundle() {
    droppedBundleBytes_ = std::exchange(inventory_.bundleBytes, 0);
    std::erase_if(inventory_.blocks, [](const auto& block) { return block.second == 0; });
}

std::size_t BlockWriter::costOf(const Block& block) const {
    return has(block.id) ? 0 : recordCost_ + block.bytes.size();
}

bool BlockWriter::fits(const Blocks& blocks) const {
    std::map<BlockId, std::size_t> costs;
    for (const Block& block : blocks) costs[block.id] = costOf(block);
    std::size_t total = 0;
    for (const auto& cost : costs) total += cost.second;
    return total == 0 || spent_ + total <= budget_;
}

BlockIds BlockWriter::add(const Blocks& blocks) {
    for (const Block& block : blocks) {
        if (has(block.id)) continue;
        spent_ += costOf(block);
        added_[block.id] = block.bytes;
    }
    return idsOf(blocks);
}

bool BlockWriter::addSome(const Blocks& blocks) {
    for (const Block& block : blocks) {
        if (has(block.id)) continue;
        if (spent_ + costOf(block) > budget_) return false;
        add({block});
    }
    return true;
}

void BlockWriter::reserveErasures() {
    const std::size_t affordable = (budget_ - std::min(budget_, spent_)) / 2 / recordCost_;
    erasures_ = std::min(inventory_.unused.size(), std::max(affordable, added_.size()));
    spent_ += erasures_ * recordCost_;
}

std::vector<RecordChange> BlockWriter::finish(const std::set<BlockId>& wanted) {
    const auto isUnwanted = [&](const auto& block) { return !wanted.contains(block.first); };
    std::erase_if(added_, isUnwanted);
    std::vector<RecordChange> changes;
    if (replacesAll_) {
        putBundle(changes);
        return changes;
    }
    putBlocks(changes);
    eraseUnused(changes);

    for (const auto& [id, bytes] : inventory_.blocks) {
        if (bytes != 0 && !wanted.contains(id)) inventory_.unused[keys_.block(id)] = bytes;
    }
    std::erase_if(inventory_.blocks, isUnwanted);
    if (droppedBundleBytes_ != 0) inventory_.unused[keys_.bundle()] = droppedBundleBytes_;
    return changes;
}

// One write may not both erase a prefix and put a record under it, so these blocks share a record
// that lies outside the prefix.
void BlockWriter::putBundle(std::vector<RecordChange>& changes) {
    std::vector<std::string_view> blocks;
    for (const auto& [id, bytes] : added_) {
        blocks.emplace_back(bytes);
        inventory_.blocks[id] = 0;
    }
    changes.push_back(RecordChange::put(historyKind, keys_.bundle(), encodeBundle(blocks)));
    inventory_.bundleBytes = changes.back().storedSize();
    changes.push_back(RecordChange::erasePrefix(historyKind, keys_.blocks()));
    changes.push_back(RecordChange::erase(archiveKind, keys_.machine));
}

void BlockWriter::putBlocks(std::vector<RecordChange>& changes) {
    for (auto& [id, bytes] : added_) {
        changes.push_back(RecordChange::put(historyKind, keys_.block(id), std::move(bytes)));
        inventory_.blocks[id] = changes.back().storedSize();
        inventory_.unused.erase(changes.back().key);
    }
}

// The largest go first, so that the save after a new program frees the old one.
void BlockWriter::eraseUnused(std::vector<RecordChange>& changes) {
    std::vector<std::pair<std::size_t, std::string>> bySize;
    for (const auto& [key, bytes] : inventory_.unused) bySize.emplace_back(bytes, key);
    std::ranges::sort(bySize, std::greater{});
    // A save that had to exceed its budget also erases more, so that it too keeps pace.
    const std::size_t allowed = spent_ > budget_ ? std::max(erasures_, added_.size()) : erasures_;
    bySize.resize(std::min(bySize.size(), allowed));
    for (auto& [bytes, key] : bySize) {
        inventory_.unused.erase(key);
        changes.push_back(RecordChange::erase(historyKind, std::move(key)));
    }
}

}  // namespace steplab::stored_form
