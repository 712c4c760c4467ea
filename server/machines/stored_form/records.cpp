#include "server/machines/stored_form/records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocols/archive/archive.hpp"

namespace steplab::stored_form {
namespace {

constexpr std::uint64_t firstFormat = 1;
constexpr std::uint64_t extendedFormat = 2;

/// No real list comes near these, and they bound the memory that a forged head can ask for.
constexpr std::size_t maxBlocksInList = 512;
constexpr std::size_t maxStoredSnapshots = 64;

std::string withChecksum(const std::string& bytes) {
    return bytes + archive::checksum(bytes);
}

std::optional<std::string_view> withoutChecksum(std::string_view bytes) {
    if (bytes.size() < archive::checksumBytes) return std::nullopt;
    const std::string_view covered = bytes.substr(0, bytes.size() - archive::checksumBytes);
    return bytes.ends_with(archive::checksum(covered)) ? std::optional{covered} : std::nullopt;
}

}  // namespace

BlockId idOf(std::string_view bytes) {
    const std::string checksum = archive::checksum(bytes);
    return std::max(ByteReader{checksum}.fixed<BlockId>(), noBlock + 1);
}

BlockIds idsOf(const Blocks& blocks) {
    BlockIds ids;
    for (const Block& block : blocks) ids.push_back(block.id);
    return ids;
}

void writeIds(ByteWriter& out, const BlockIds& ids) {
    out.numbers(ids.size());
    for (const BlockId id : ids) out.fixed(id);
}

BlockIds readIds(ByteReader& in, std::size_t most) {
    BlockIds ids(in.count(most));
    for (BlockId& id : ids) id = in.fixed<BlockId>();
    return ids;
}

std::string Keys::block(BlockId id) const {
    return fmt::format("{}{:016x}", blocks(), id);
}

std::string pathOf(const std::string& key) {
    return fmt::format("{}/{}", historyKind, key);
}

std::string encodeHead(const Head& head) {
    ByteWriter out;
    out.numbers(head.isExtended ? extendedFormat : firstFormat);
    out.numbers(head.replays, head.position.value, head.end.value);
    out.numbers(head.firstInput, head.firstOutput, head.outputCount, head.outputsAtPosition);
    out.fixed(head.program);
    out.fixed(head.setup);
    writeIds(out, head.edits);
    writeIds(out, head.input);
    writeIds(out, head.bookmarks);
    writeIds(out, head.output);
    writeIds(out, head.snapshots);
    if (head.isExtended) writeIds(out, head.arrivals);
    return withChecksum(out.bytes);
}

Result<Head> decodeHead(std::string_view bytes) {
    const auto covered = withoutChecksum(bytes);
    if (!covered) return fail("is damaged");
    ByteReader in{*covered};
    const std::uint64_t version = in.number();
    if (version < firstFormat || version > extendedFormat) {
        return fail(fmt::format("is in format {}, and this Steplab reads up to format {}", version,
                                extendedFormat));
    }
    Head head{.isExtended = version == extendedFormat};
    head.replays = in.number<bool>();
    head.position = Step{in.number()};
    head.end = Step{in.number()};
    head.firstInput = in.number();
    head.firstOutput = in.number();
    head.outputCount = in.number();
    head.outputsAtPosition = in.number();
    head.program = in.fixed<BlockId>();
    head.setup = in.fixed<BlockId>();
    head.edits = readIds(in, maxBlocksInList);
    head.input = readIds(in, maxBlocksInList);
    head.bookmarks = readIds(in, maxBlocksInList);
    head.output = readIds(in, maxBlocksInList);
    head.snapshots = readIds(in, maxStoredSnapshots);
    if (head.isExtended) head.arrivals = readIds(in, maxBlocksInList);
    if (!in.isDone() || head.snapshots.empty()) return fail("is damaged");
    return head;
}

std::string encodeBundle(const std::vector<std::string_view>& blocks) {
    ByteWriter out;
    out.numbers(blocks.size());
    for (const std::string_view block : blocks) out.text(block);
    return withChecksum(out.bytes);
}

std::optional<std::map<BlockId, std::string_view>> decodeBundle(std::string_view bytes) {
    ByteReader in{withoutChecksum(bytes).value_or("")};
    std::map<BlockId, std::string_view> blocks;
    for (std::size_t left = in.count(SIZE_MAX); left > 0; --left) {
        const std::string_view block = in.text();
        blocks[idOf(block)] = block;
    }
    return in.isDone() ? std::optional{std::move(blocks)} : std::nullopt;
}

}  // namespace steplab::stored_form
