#include "server/machines/stored_form/save.hpp"

#include <algorithm>

#include "protocols/archive/archive.hpp"
#include "server/machines/stored_form/block_writer.hpp"
#include "server/machines/stored_form/lists.hpp"
#include "server/machines/stored_form/program_blocks.hpp"
#include "server/machines/stored_form/replay.hpp"

// A save first writes what cannot be computed: the program, the journal and the start of history.
// The rest of its budget goes to what only shortens a load: the position, the output, and snapshots
// spread over history. It exceeds the budget only if a load would otherwise replay for too long.
namespace steplab::stored_form {
namespace {

/// This leaves room in 16 KB for the machine's description, which is saved with it.
constexpr std::size_t bytesPerSave = 15'000;

/// Stored snapshots cut history into this many parts, which bounds the first jump after a load.
constexpr std::uint64_t storedGaps = 8;

/// Replaying this many steps takes under a millisecond, so no snapshots need be closer.
constexpr std::uint64_t shortestStoredGap = 262'144;

/// This bounds the ids that the head gets after the journal's: those of snapshots and of output.
constexpr std::size_t lateHeadBytes = 64 * sizeof(BlockId);

bool hasSameProgram(const Contents* before, const MachineRecord& record) {
    return before != nullptr && before->program.lock() == record.program;
}

/// A history that comes with a new program may have been imported. One that did not replay may do
/// so once its end has been cut off.
bool needsReplayCheck(const Contents* before, const MachineRecord& record) {
    return !hasSameProgram(before, record) ||
           (!before->head.replays && record.end < before->head.end);
}

/// Says whether the two journals lead to the same state at this processor's step.
bool haveSamePast(const Isa& isa, const Journal& one, const Journal& other, const Processor& at) {
    const auto edits = [&](const Journal& journal) {
        const std::size_t later = journal.editsAfter(at.step).size();
        return std::span{journal.edits}.first(journal.edits.size() - later);
    };
    const auto arrivals = [&](const Journal& journal) {
        const std::vector<Arrival>& all = journal.arrivals;
        return std::span{all.begin(), std::ranges::upper_bound(all, at.step, {}, &Arrival::step)};
    };
    const auto input = [&](const Journal& journal) {
        std::uint64_t seen = at.inputs;
        // A program can tell whether a key is waiting without taking it.
        if (isa.hasKeyboard) {
            const std::size_t next = arrivals(journal).size();
            if (next == journal.arrivals.size()) return std::span{journal.input};
            seen = journal.arrivals[next].input;
        }
        const std::size_t later = journal.inputAfter(seen).size();
        return std::span{journal.input}.first(journal.input.size() - later);
    };
    return one.firstInput == other.firstInput && std::ranges::equal(edits(one), edits(other)) &&
           std::ranges::equal(arrivals(one), arrivals(other)) &&
           std::ranges::equal(input(one), input(other));
}

/// A full journal loses its oldest entries. The others keep their numbers, and so their blocks.
template <class Element, class Key>
std::uint64_t numberOfFirst(const std::vector<Element>& elements,
                            const std::vector<Element>& stored, std::uint64_t firstStored,
                            Key Element::* order) {
    if (elements.empty()) return 0;
    const auto first = std::ranges::lower_bound(stored, elements.front().*order, {}, order);
    if (first == stored.end()) return 0;
    return firstStored + static_cast<std::uint64_t>(first - stored.begin());
}

class SavePlanner {
public:
    SavePlanner(const Keys& keys, const Contents* before, const MachineRecord& record)
        : keys_{keys},
          before_{before},
          record_{record},
          position_{*std::ranges::find(record.snapshots, record.position, &Snapshot::step)} {}

    Save plan(StoredHistory::Detail detail) {
        addProgram();
        addJournal();
        addWhole(record_.snapshots.front());
        blocks_->reserve(headChange().storedSize() + lateHeadBytes);
        blocks_->reserveErasures();

        if (after_.head.replays && detail == StoredHistory::Detail::least) {
            keepWhatIsStillTrue();
            after_.unfinished.reset();
            addOutput();
            keepOnly(boundReplay());
        } else if (after_.head.replays) {
            keepWhatIsStillTrue();
            addPosition();
            addOutput();
            const Step replayStart = boundReplay();
            fillGaps();
            thin(replayStart);
        } else {
            for (const Snapshot& snapshot : record_.snapshots) addWhole(snapshot);
            addOutput();
        }
        return finish();
    }

private:
    void addProgram() {
        Head& head = after_.head;
        head.isExtended = archive::needsExtendedFormat(*record_.program);
        after_.program = record_.program;
        Blocks program;
        if (hasSameProgram(before_, record_)) {
            head.program = before_->head.program;
        } else {
            head.program =
                program.emplace_back(encodeProgram(*record_.program, record_.isaRevision)).id;
        }
        const bool isNew = before_ == nullptr || head.program != before_->head.program;
        after_.loaded = isNew ? initialState(*record_.program).memory.capture() : before_->loaded;
        head.replays = needsReplayCheck(before_, record_) ? isReproducedByReplay(record_)
                                                          : before_->head.replays;

        // Nothing can be left to replay where replay does not give the same states.
        blocks_.emplace(keys_, before_ ? std::optional{before_->inventory} : std::nullopt,
                        isNew || !head.replays ? SIZE_MAX : bytesPerSave);
        if (isNew) blocks_->dropBundle();
        blocks_->add(program);
        head.setup = blocks_->add({encodeSetup(record_.setup)}).front();
    }

    void addJournal() {
        Head& head = after_.head;
        const Journal& journal = record_.journal;
        if (before_ != nullptr && *before_->journal == journal && hasAll(before_->head.edits) &&
            hasAll(before_->head.input) && hasAll(before_->head.arrivals)) {
            after_.journal = before_->journal;
            after_.firstEdit = before_->firstEdit;
            after_.firstArrival = before_->firstArrival;
            head.edits = before_->head.edits;
            head.arrivals = before_->head.arrivals;
            head.input = before_->head.input;
        } else {
            after_.journal = std::make_shared<const Journal>(journal);
            if (before_ != nullptr) {
                const Journal& stored = *before_->journal;
                after_.firstEdit =
                    numberOfFirst(journal.edits, stored.edits, before_->firstEdit, &Edit::step);
                after_.firstArrival = numberOfFirst(journal.arrivals, stored.arrivals,
                                                    before_->firstArrival, &Arrival::input);
            }
            head.arrivals = blocks_->add(encodeList(journal.arrivals, after_.firstArrival));
            head.edits = blocks_->add(encodeList(journal.edits, after_.firstEdit));
            head.input = blocks_->add(encodeList(journal.input, journal.firstInput));
        }
        head.firstInput = journal.firstInput;
        head.bookmarks = blocks_->add(encodeList(record_.bookmarks));
        head.position = record_.position;
        head.end = record_.end;
        head.firstOutput = record_.output.first;
        head.outputCount = record_.output.values.size();
        head.outputsAtPosition = position_.processor.outputs;
    }

    /// A snapshot is still true if the program, the start and the journal up to it are the same.
    void keepWhatIsStillTrue() {
        if (before_ == nullptr || !before_->head.replays ||
            before_->head.program != after_.head.program ||
            before_->head.snapshots.front() != after_.snapshots.begin()->second.id()) {
            return;
        }
        const auto isTrue = [&](const Processor& at) {
            return at.step <= record_.end &&
                   (before_->journal == after_.journal ||
                    haveSamePast(*record_.program->isa, *before_->journal, *after_.journal, at));
        };
        for (const auto& [step, snapshot] : before_->snapshots) {
            if (isTrue(snapshot.processor)) after_.snapshots.emplace(step, snapshot);
        }
        const std::optional<Snapshot>& unfinished = before_->unfinished;
        if (unfinished && isTrue(unfinished->processor)) after_.unfinished = unfinished;
    }

    /// A running machine changes faster than its parts are written, so a snapshot that has been
    /// begun is finished first.
    void addPosition() {
        const std::optional<Snapshot> begun = std::exchange(after_.unfinished, std::nullopt);
        const Blocks blocks = encodeSnapshot(position_, after_.loaded);
        const bool isWorthFinishing = begun && begun->step() < position_.step() &&
                                      position_.step() - begun->step() <= maxReplay &&
                                      !blocks_->fits(blocks);
        if (isWorthFinishing && !addPart(*begun, encodeSnapshot(*begun, after_.loaded))) {
            after_.unfinished = begun;
        } else if (!addPart(position_, blocks)) {
            after_.unfinished = position_;
        }
    }

    void addOutput() {
        const Blocks blocks = encodeList(record_.output.values, record_.output.first);
        if (!blocks_->addSome(blocks)) isComplete_ = false;
        for (const Block& block : blocks) {
            after_.head.output.push_back(blocks_->has(block.id) ? block.id : noBlock);
        }
    }

    /// Gives the step from which a load will replay.
    Step boundReplay() {
        Head& head = after_.head;
        if (!findReplayStart(after_.snapshots, head.position, std::nullopt)) {
            addWhole(position_);
            after_.unfinished.reset();
        }
        const auto missing = firstMissingOutput(head);
        if (const auto start = findReplayStart(after_.snapshots, head.position, missing)) {
            return *start;
        }
        head.output = blocks_->add(encodeList(record_.output.values, record_.output.first));
        return findReplayStart(after_.snapshots, head.position, std::nullopt).value();
    }

    /// Earlier positions are spread over most histories already. The record's snapshots fill the
    /// gaps that a jump has left, and the one behind the position that a step back needs.
    void fillGaps() {
        for (const Snapshot& snapshot : std::span{record_.snapshots}.subspan(1)) {
            if (&snapshot == &position_) continue;
            const Step stored = std::prev(after_.snapshots.upper_bound(snapshot.step()))->first;
            const bool isJustBehind =
                &snapshot + 1 == &position_ && stored == latestStoredBefore(position_.step());
            if (snapshot.step() - stored <= (isJustBehind ? shortestStoredGap : gap())) continue;
            if (!addPart(snapshot, encodeSnapshot(snapshot, after_.loaded))) return;
        }
    }

    /// The snapshot after `replayStart` stays too. It takes over as the missing output moves on.
    void thin(Step replayStart) {
        StoredSnapshots& snapshots = after_.snapshots;
        const Step behind = latestStoredBefore(position_.step());
        for (auto each = std::next(snapshots.begin()); each != snapshots.end();) {
            const Step step = each->first;
            const Step from = std::prev(each)->first;
            const Step to =
                std::next(each) == snapshots.end() ? record_.end : std::next(each)->first;
            const bool isNeeded = step == position_.step() || step == behind ||
                                  step == replayStart ||
                                  (from == replayStart && step < position_.step());
            each = isNeeded || to - from > gap() ? std::next(each) : snapshots.erase(each);
        }
    }

    void keepOnly(Step replayStart) {
        const Step start = after_.snapshots.begin()->first;
        std::erase_if(after_.snapshots, [&](const auto& each) {
            return each.first != start && each.first != replayStart;
        });
    }

    Save finish() {
        Head& head = after_.head;
        wanted_.insert({head.program, head.setup});
        for (const BlockIds* ids :
             {&head.edits, &head.input, &head.arrivals, &head.bookmarks, &head.output}) {
            wanted_.insert(ids->begin(), ids->end());
        }
        for (const auto& [step, snapshot] : after_.snapshots) {
            head.snapshots.push_back(snapshot.id());
            wanted_.insert(snapshot.blocks.begin(), snapshot.blocks.end());
        }
        Save save{.changes = blocks_->finish(wanted_)};
        // The head is written even if it seems the same, since a failed write may have replaced it.
        save.changes.push_back(headChange());
        after_.inventory = blocks_->inventory();

        std::size_t unusedBytes = 0;
        for (const auto& record : after_.inventory.unused) unusedBytes += record.second;
        save.isComplete = isComplete_ && unusedBytes <= bytesPerSave;
        save.addedBytes = addedBytes();
        save.after = std::move(after_);
        return save;
    }

    /// Moving through history changes only snapshots and output, whose size has a fixed bound.
    std::size_t addedBytes() const {
        const std::size_t bytes = after_.inventory.bytesInUse();
        if (before_ == nullptr) return bytes + headChange().storedSize();
        const auto given = [](const Head& head) {
            return std::tie(head.program, head.setup, head.edits, head.input, head.arrivals,
                            head.bookmarks);
        };
        if (given(before_->head) == given(after_.head)) return 0;
        return bytes - std::min(bytes, before_->inventory.bytesInUse());
    }

    void addWhole(const Snapshot& snapshot) {
        after_.snapshots[snapshot.step()] = {snapshot.processor,
                                             blocks_->add(encodeSnapshot(snapshot, after_.loaded))};
    }

    /// Adds as many of a snapshot's blocks as fit, and says whether it is whole now.
    bool addPart(const Snapshot& snapshot, const Blocks& blocks) {
        if (blocks_->addSome(blocks)) {
            after_.snapshots[snapshot.step()] = {snapshot.processor, idsOf(blocks)};
            return true;
        }
        for (const Block& block : blocks) wanted_.insert(block.id);
        isComplete_ = false;
        return false;
    }

    /// At the start of history it gives the start.
    Step latestStoredBefore(Step step) const {
        const auto later = after_.snapshots.lower_bound(step);
        return later == after_.snapshots.begin() ? later->first : std::prev(later)->first;
    }

    std::uint64_t gap() const {
        const std::uint64_t length = record_.end - record_.snapshots.front().step();
        return std::max(length / storedGaps, shortestStoredGap);
    }

    bool hasAll(const BlockIds& ids) const {
        return std::ranges::all_of(ids, [this](BlockId id) { return blocks_->has(id); });
    }

    RecordChange headChange() const {
        return RecordChange::put(historyKind, keys_.head(), encodeHead(after_.head));
    }

    const Keys& keys_;
    const Contents* before_;
    const MachineRecord& record_;
    const Snapshot& position_;

    Contents after_;
    std::optional<BlockWriter> blocks_;  ///< Its budget depends on the program.
    std::set<BlockId> wanted_;           ///< It includes the parts of unfinished snapshots.
    bool isComplete_ = true;
};

}  // namespace

Save planSave(const Keys& keys, const Contents* before, const MachineRecord& record,
              StoredHistory::Detail detail) {
    return SavePlanner{keys, before, record}.plan(detail);
}

bool isQuickSave(const Contents* before, const MachineRecord& record) {
    // Each of these estimates is in bytes that are encoded, which take a few nanoseconds each.
    constexpr std::uint64_t quickBytes = 64'000;
    constexpr std::uint64_t bytesPerEntry = 8;
    std::uint64_t bytes =
        bytesPerEntry * (record.journal.edits.size() + record.journal.input.size() +
                         record.journal.arrivals.size() + record.setup.input.size() +
                         record.setup.presets.size() + record.output.values.size());
    if (before != nullptr) {
        const Inventory& inventory = before->inventory;
        bytes += recordOverhead * (inventory.blocks.size() + inventory.unused.size());
    }
    if (!hasSameProgram(before, record)) {
        const Program& program = *record.program;
        bytes += program.source.size() + program.text().size() + program.isa->cellCount +
                 storedNameOf(*program.isa).size() +
                 bytesPerEntry * (program.cells.size() + program.symbols.size());
        for (const SourceFile& file : program.others)
            bytes += file.source.size() + file.text().size();
    }
    if (needsReplayCheck(before, record)) {
        const std::uint64_t steps = record.end - record.snapshots.front().step();
        // An instruction of a course's own machine may take thousands of times as long as usual.
        if (steps > 0 && !record.program->isa->isBuiltIn) return false;
        bytes += steps;
    }
    for (const Snapshot& snapshot : record.snapshots) {
        const auto unset = std::ranges::count(snapshot.pages, nullptr);
        bytes += sizeof(Page) * (snapshot.pages.size() - static_cast<std::size_t>(unset));
    }
    return bytes <= quickBytes;
}

}  // namespace steplab::stored_form
