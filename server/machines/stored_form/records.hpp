#pragma once

// The three kinds of record that hold a history: blocks, which never change, a bundle of the blocks
// of the first save, and a head that lists the blocks in use. docs/store.md gives the format.

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.hpp"
#include "core/units.hpp"
#include "server/machines/stored_form/bytes.hpp"

namespace steplab::stored_form {

inline constexpr const char* historyKind = "history";
/// Schema version 1 kept a machine as one exported file under this kind.
inline constexpr const char* archiveKind = "archive";

/// A block is named by the checksum of its bytes, so equal blocks are stored once.
using BlockId = std::uint64_t;
using BlockIds = std::vector<BlockId>;

/// No block has this id.
inline constexpr BlockId noBlock = 0;

BlockId idOf(std::string_view bytes);

struct Block {
    std::string bytes;
    BlockId id;

    explicit Block(std::string contents) : bytes{std::move(contents)}, id{idOf(bytes)} {}
};

using Blocks = std::vector<Block>;

BlockIds idsOf(const Blocks& blocks);
void writeIds(ByteWriter& out, const BlockIds& ids);
BlockIds readIds(ByteReader& in, std::size_t most);

/// The keys of one machine's records of the kind `historyKind`.
struct Keys {
    std::string machine;

    std::string all() const { return machine + '/'; }
    std::string head() const { return machine + "/head"; }
    std::string bundle() const { return machine + "/bundle"; }
    std::string blocks() const { return machine + "/block/"; }
    std::string block(BlockId id) const;
};

std::string pathOf(const std::string& key);

struct Head {
    /// The history is in format 2, which an older Steplab would misread.
    bool isExtended{};
    /// Replay is known to give the states of this history. An imported one may not.
    bool replays{};
    Step position;
    Step end;
    BlockId program{};
    BlockId setup{};
    BlockIds edits;
    std::uint64_t firstInput{};
    BlockIds input;
    BlockIds arrivals;
    BlockIds bookmarks;
    BlockIds snapshots;  ///< They are in order, from the start of history.
    std::uint64_t firstOutput{};
    std::uint64_t outputCount{};
    std::uint64_t outputsAtPosition{};  ///< The console shows the values before this one.
    BlockIds output;                    ///< It has `noBlock` for each that is not stored yet.
};

std::string encodeHead(const Head& head);
/// The error completes a sentence that begins with the record's name.
Result<Head> decodeHead(std::string_view bytes);

std::string encodeBundle(const std::vector<std::string_view>& blocks);
/// The blocks are views of `bytes`.
std::optional<std::map<BlockId, std::string_view>> decodeBundle(std::string_view bytes);

}  // namespace steplab::stored_form
