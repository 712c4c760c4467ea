#include "server/machines/stored_form/block_reader.hpp"

#include <fmt/format.h>

namespace steplab::stored_form {

BlockReader::BlockReader(Keys keys, const std::vector<Record>& records) : keys_{std::move(keys)} {
    const std::string prefix = pathOf(keys_.all());
    for (const Record& record : records) {
        if (!record.key.starts_with(prefix)) continue;
        values_[keys_.all() + record.key.substr(prefix.size())] = record.value;
    }
    values_.erase(keys_.head());
    if (const auto bundle = values_.find(keys_.bundle()); bundle != values_.end()) {
        auto blocks = decodeBundle(bundle->second);
        isBundleDamaged_ = !blocks;
        if (blocks) bundled_ = std::move(*blocks);
    }
}

std::optional<std::string_view> BlockReader::find(BlockId id) {
    const std::string key = keys_.block(id);
    if (const auto own = values_.find(key); own != values_.end()) {
        used_[id] = storedSizeOf(key);
        if (idOf(own->second) == id) return own->second;
        noteError(pathOf(key), "is damaged");
    } else if (const auto bundled = bundled_.find(id); bundled != bundled_.end()) {
        used_[id] = 0;
        return bundled->second;
    } else if (isBundleDamaged_) {
        noteError(pathOf(keys_.bundle()), "is damaged");
    } else if (values_.contains(keys_.bundle())) {
        noteError(pathOf(key), "is missing, so the machine is damaged");
    } else {
        noteError(fmt::format("{} or {}", pathOf(key), pathOf(keys_.bundle())),
                  "is missing, so the machine is damaged");
    }
    return std::nullopt;
}

void BlockReader::read(BlockId id, const std::function<void(ByteReader&)>& parse) {
    const std::optional<std::string_view> bytes = find(id);
    if (!bytes) return;
    ByteReader in{*bytes};
    parse(in);
    if (!in.isDone()) noteError(pathOfBlock(id), "is damaged");
}

std::string BlockReader::pathOfBlock(BlockId id) const {
    return pathOf(values_.contains(keys_.block(id)) ? keys_.block(id) : keys_.bundle());
}

Inventory BlockReader::inventory() const {
    Inventory inventory{.blocks = used_};
    for (const auto& record : values_) inventory.unused[record.first] = storedSizeOf(record.first);
    for (const auto& [id, bytes] : used_) {
        const bool isBundled = bytes == 0;
        if (isBundled) inventory.bundleBytes = storedSizeOf(keys_.bundle());
        inventory.unused.erase(isBundled ? keys_.bundle() : keys_.block(id));
    }
    return inventory;
}

void BlockReader::noteError(const std::string& path, std::string_view problem) {
    if (!error_) error_ = Error{fmt::format("the record {} {}", path, problem)};
}

std::size_t BlockReader::storedSizeOf(const std::string& key) const {
    return pathOf(key).size() + values_.at(key).size() + recordOverhead;
}

}  // namespace steplab::stored_form
