#include "server/machines/stored_form/load.hpp"

#include <fmt/format.h>

#include "server/machines/stored_form/block_reader.hpp"
#include "server/machines/stored_form/program_blocks.hpp"
#include "server/machines/stored_form/replay.hpp"

namespace steplab::stored_form {
namespace {

/// A replay leaves a snapshot this far behind the position, so that a step back is quick.
constexpr std::uint64_t stepsBehindPosition = 65'536;

tl::unexpected<Error> cannotLoad(const std::string& path, const Error& cause) {
    return fail(fmt::format("the record {} cannot be loaded: {}", path, cause.message));
}

/// The first block lacks as many elements as were dropped from its start.
template <class Element>
std::uint64_t readFirstNumber(BlockReader& blocks, const BlockIds& ids) {
    return ids.size() > 1 ? perBlock<Element> - blocks.readList<Element>({ids[0]}).size() : 0;
}

void readJournal(BlockReader& blocks, Loaded& loaded) {
    const Head& head = loaded.contents.head;
    Journal& journal = loaded.record.journal;
    journal = {blocks.readList<Edit>(head.edits), head.firstInput,
               blocks.readList<Cell>(head.input), blocks.readList<Arrival>(head.arrivals)};
    loaded.contents.journal = std::make_shared<const Journal>(journal);
    loaded.contents.firstEdit = readFirstNumber<Edit>(blocks, head.edits);
    loaded.contents.firstArrival = readFirstNumber<Arrival>(blocks, head.arrivals);
}

void readSnapshots(BlockReader& blocks, Loaded& loaded) {
    Contents& contents = loaded.contents;
    std::vector<Snapshot>& snapshots = loaded.record.snapshots;
    contents.loaded = initialState(*loaded.record.program).memory.capture();
    for (const BlockId id : contents.head.snapshots) {
        const Pages& previous = snapshots.empty() ? contents.loaded : snapshots.back().pages;
        auto [snapshot, stored] = decodeSnapshot(blocks, id, contents.loaded, previous);
        contents.snapshots[snapshot.step()] = std::move(stored);
        snapshots.push_back(std::move(snapshot));
    }
}

/// Reads the output up to the first block that was not stored.
OutputLog readOutput(BlockReader& blocks, const Head& head) {
    const BlockIds stored{head.output.begin(), std::ranges::find(head.output, noBlock)};
    return {head.firstOutput, blocks.readList<Cell>(stored)};
}

void addSnapshotOf(State& state, std::vector<Snapshot>& snapshots) {
    const auto place = std::ranges::lower_bound(snapshots, state.step(), {}, &Snapshot::step);
    if (place == snapshots.end() || place->step() != state.step()) {
        snapshots.insert(place, state.capture());
    }
}

/// Gives the record a snapshot at the position, and the output that the console shows there.
bool replayToPosition(const Contents& contents, MachineRecord& record) {
    const Head& head = contents.head;
    if (head.position > head.end) return false;
    const auto missing = firstMissingOutput(head);
    const std::optional<Step> start = findReplayStart(contents.snapshots, head.position, missing);
    if (!start) return false;
    record.position = head.position;
    if (*start == head.position) return true;

    const Isa& isa = *record.program->isa;
    const Timeline timeline{*isa.engine, record.journal, record.snapshots, record.end};
    State state{isa.cellCount};
    state.restore(timeline.snapshotFor(*start));
    OutputLog emitted;
    for (const Step target :
         {head.position - std::min(head.position - *start, stepsBehindPosition), head.position}) {
        if (!replayTo(timeline, state, target, emitted)) return false;
        addSnapshotOf(state, record.snapshots);
    }
    if (!missing) return true;
    if (*missing < emitted.first || *missing > emitted.first + emitted.values.size()) return false;
    record.output.record(*missing, std::span{emitted.values}.subspan(*missing - emitted.first));
    return true;
}

}  // namespace

Result<Loaded> loadHistory(const Keys& keys, std::string_view headBytes,
                           const std::vector<Record>& records) {
    const std::string headPath = pathOf(keys.head());
    const Result<Head> head = decodeHead(headBytes);
    if (!head) return fail(fmt::format("the record {} {}", headPath, head.error().message));

    Loaded loaded{.contents = {.head = *head}};
    MachineRecord& record = loaded.record;
    BlockReader blocks{keys, records};
    const std::optional<std::string_view> program = blocks.find(head->program);
    if (!program) return fail(*blocks.error());
    if (const Result<> decoded = decodeProgram(*program, record); !decoded) {
        return cannotLoad(blocks.pathOfBlock(head->program), decoded.error());
    }
    blocks.read(head->setup, [&](ByteReader& in) { record.setup = readSetup(in); });
    readJournal(blocks, loaded);
    readSnapshots(blocks, loaded);
    record.bookmarks = blocks.readList<Bookmark>(head->bookmarks);
    record.output = readOutput(blocks, *head);
    if (blocks.error()) return fail(*blocks.error());

    // Only a valid record is safe to replay, and one is valid only at a step with a snapshot.
    record.end = head->end;
    record.position = record.snapshots.front().step();
    if (const Result<> valid = validate(record); !valid) return cannotLoad(headPath, valid.error());
    if (!replayToPosition(loaded.contents, record)) {
        return cannotLoad(headPath, {"the machine's position is damaged"});
    }
    loaded.contents.program = record.program;
    loaded.contents.inventory = blocks.inventory();
    return loaded;
}

}  // namespace steplab::stored_form
