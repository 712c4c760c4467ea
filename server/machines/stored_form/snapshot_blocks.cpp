#include "server/machines/stored_form/snapshot_blocks.hpp"

#include "server/machines/stored_form/lists.hpp"

namespace steplab::stored_form {
namespace {

/// A record costs about as much as a page, so a block holds several. This many make about 1 KB.
constexpr std::size_t pagesPerGroup = 8;

const Page& contentsOf(const Pages::value_type& page) {
    static constexpr Page blank;
    return page ? *page : blank;
}

std::size_t groupCount(const Pages& pages) {
    return (pages.size() + pagesPerGroup - 1) / pagesPerGroup;
}

std::size_t endOfGroup(std::size_t group, const Pages& pages) {
    return std::min((group + 1) * pagesPerGroup, pages.size());
}

/// Gives nothing if every page of the group is as it was loaded.
std::optional<Block> encodeGroup(std::size_t group, const Pages& pages, const Pages& loaded) {
    ByteWriter out;
    bool anyDiffers = false;
    for (std::size_t index = group * pagesPerGroup; index < endOfGroup(group, pages); ++index) {
        const bool differs = !isSamePage(pages[index], loaded[index]);
        out.numbers(differs);
        if (!differs) continue;
        anyDiffers = true;
        const Page& page = contentsOf(pages[index]);
        out.fixed(page.setCells);
        for (const Cell cell : page.cells) out.fixed(cell);
    }
    return anyDiffers ? std::optional<Block>{std::move(out.bytes)} : std::nullopt;
}

void readGroup(ByteReader& in, std::size_t group, const Pages& previous, Pages& pages) {
    for (std::size_t index = group * pagesPerGroup; index < endOfGroup(group, pages); ++index) {
        if (!in.number<bool>()) continue;
        Page page{.setCells = in.fixed<std::uint64_t>()};
        for (Cell& cell : page.cells) cell = in.fixed<Cell>();
        const bool isShared = page == contentsOf(previous[index]);
        pages[index] = isShared ? previous[index] : std::make_shared<const Page>(page);
    }
}

void writeProcessor(ByteWriter& out, const Processor& processor) {
    out.numbers(processor.step.value, processor.inputs, processor.outputs, processor.halted,
                processor.haltedAt.value, processor.registers.size());
    for (const Word value : processor.registers) out.numbers(value);
}

Processor readProcessor(ByteReader& in) {
    Processor processor{.step = Step{in.number()},
                        .inputs = in.number(),
                        .outputs = in.number(),
                        .halted = in.number<bool>(),
                        .haltedAt = Address{in.number<std::uint32_t>()}};
    for (Word& value : std::span{processor.registers}.first(in.count(maxRegisters))) {
        value = in.number<Word>();
    }
    return processor;
}

}  // namespace

bool isSamePage(const Pages::value_type& one, const Pages::value_type& other) {
    return one == other || contentsOf(one) == contentsOf(other);
}

Blocks encodeSnapshot(const Snapshot& snapshot, const Pages& loaded) {
    Blocks blocks = encodeList(snapshot.stack.calls);
    ByteWriter out;
    writeProcessor(out, snapshot.processor);
    out.numbers(snapshot.stack.forgotten);
    writeIds(out, idsOf(blocks));

    std::map<std::size_t, BlockId> groups;
    for (std::size_t group = 0; group < groupCount(loaded); ++group) {
        std::optional<Block> block = encodeGroup(group, snapshot.pages, loaded);
        if (!block) continue;
        groups[group] = block->id;
        blocks.push_back(std::move(*block));
    }
    out.numbers(groups.size());
    for (const auto& [group, id] : groups) {
        out.numbers(group);
        out.fixed(id);
    }
    blocks.emplace_back(std::move(out.bytes));
    return blocks;
}

DecodedSnapshot decodeSnapshot(BlockReader& blocks, BlockId id, const Pages& loaded,
                               const Pages& previous) {
    Snapshot snapshot{.pages = loaded};
    BlockIds parts;
    blocks.read(id, [&](ByteReader& in) {
        snapshot.processor = readProcessor(in);
        snapshot.stack.forgotten = in.number();
        parts = readIds(in, CallStack::capacity / perBlock<Call>);
        snapshot.stack.calls = blocks.readList<Call>(parts);
        for (std::size_t left = in.count(groupCount(loaded)); left > 0; --left) {
            const std::size_t group = in.number(groupCount(loaded) - 1);
            parts.push_back(in.fixed<BlockId>());
            blocks.read(parts.back(), [&](ByteReader& part) {
                readGroup(part, group, previous, snapshot.pages);
            });
        }
    });
    parts.push_back(id);
    return {snapshot, {snapshot.processor, std::move(parts)}};
}

}  // namespace steplab::stored_form
