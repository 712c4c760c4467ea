#pragma once

#include <functional>
#include <optional>

#include "server/machines/stored_form/inventory.hpp"
#include "server/machines/stored_form/lists.hpp"
#include "server/store/record.hpp"

namespace steplab::stored_form {

/// Finds and checks blocks among the records of one history. It keeps the first error, so its
/// caller needs to check just once.
class BlockReader {
public:
    /// The records must outlive this.
    BlockReader(Keys keys, const std::vector<Record>& records);

    /// Gives the bytes of a block, or nothing after noting an error.
    std::optional<std::string_view> find(BlockId id);
    /// Calls `parse`, which must read the whole block.
    void read(BlockId id, const std::function<void(ByteReader&)>& parse);

    template <class Element>
    std::vector<Element> readList(const BlockIds& ids) {
        std::vector<Element> elements;
        for (const BlockId id : ids) {
            read(id, [&](ByteReader& in) { readAll(in, elements, perBlock<Element>); });
        }
        return elements;
    }

    /// Gives the path of the record that holds a block.
    std::string pathOfBlock(BlockId id) const;
    const std::optional<Error>& error() const { return error_; }
    /// Counts a block as in use if it has been asked for.
    Inventory inventory() const;

private:
    void noteError(const std::string& path, std::string_view problem);
    std::size_t storedSizeOf(const std::string& key) const;

    Keys keys_;
    std::map<std::string, std::string_view> values_;  ///< The head is not among them.
    std::map<BlockId, std::string_view> bundled_;
    bool isBundleDamaged_{};
    std::map<BlockId, std::size_t> used_;
    std::optional<Error> error_;
};

}  // namespace steplab::stored_form
