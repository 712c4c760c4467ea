#include <algorithm>
#include <iterator>
#include <utility>

#include "core/debug/footprint.hpp"
#include "server/labs/secrets.hpp"
#include "server/machines/daemon_machine.hpp"
#include "server/timestamp.hpp"

// How a daemon's machine and its draft reach the store.
namespace steplab {
namespace {

/// The position is on disk within a second; this leaves half of it for the store.
constexpr std::chrono::milliseconds saveDelay{500};
/// A save that fails is tried again ever more slowly, up to this.
constexpr std::chrono::milliseconds maxSaveDelay{4000};
/// A snapshot is written a little with each save. A machine that runs flat out needs one of them
/// within this many steps, or its last whole snapshot would fall too far behind to replay from.
constexpr std::uint64_t stepsPerSnapshotPart = 25'000'000;
constexpr std::chrono::milliseconds snapshotPartCheck{50};

/// An editor may keep the line ends that the assembler has dropped from the same text.
std::string textDigest(std::string text) {
    std::erase(text, '\r');
    return digest(text);
}

std::string loadedDigest(const DraftText& text) {
    return text.loadedText.empty() ? "" : digest(text.loadedText);
}

bool isTextOf(const Draft& draft, const DraftText& text) {
    return textDigest(text.source) == draft.digest && loadedDigest(text) == draft.loadedDigest;
}

/// The revision and the size of the loaded files are still those of the draft before.
Draft draftOf(const DraftText& text, const Draft& before) {
    return {.revision = before.revision,
            .digest = textDigest(text.source),
            .isa = text.isa,
            .isaSource = text.isaSource,
            .path = text.path,
            .problem = text.problem,
            .updated = timestamp(),
            .bytes = text.source.size(),
            .loadedDigest = loadedDigest(text),
            .loadedBytes = before.loadedBytes,
            .ignoresPrivilege = text.ignoresPrivilege.value_or(before.ignoresPrivilege),
            .setup = text.setup.value_or(before.setup)};
}

std::size_t textBytesOf(const Program& program) {
    return program.text().size() + sourceBytesOf(program) - program.source.size();
}

}  // namespace

/// The records of one save, and what the machine will know once they are written.
struct DaemonMachine::PreparedSave {
    std::vector<RecordChange> changes;
    std::size_t addedBytes{};
    std::optional<Draft> draft;
    std::optional<HistoryUpdate> history;
};

void DaemonMachine::noteChange() {
    if (!live_) return;
    HostedMachine::noteChange();
    ++changes_;
    announceSteps();
    scheduleSave();
}

void DaemonMachine::scheduleSave() {
    if (lifetime_ != Lifetime::stored || std::exchange(isSaveDue_, true)) return;
    spawn("saving a machine", saveInBackground());
}

Task<> DaemonMachine::saveInBackground() {
    const EventLoop& loop = environment_->context->loop;
    for (auto delay = saveDelay; !isGone_ && (!isSaved() || hasUnfinishedSnapshot_);) {
        const std::uint64_t from = info_.steps;
        const auto pause = hasUnfinishedSnapshot_ && delay == saveDelay ? snapshotPartCheck : delay;
        const auto due = loop.now() + delay;
        do {
            co_await sleepFor(pause);
        } while (loop.now() < due && info_.steps < from + stepsPerSnapshotPart);
        const auto access = co_await enter();
        if (!access || (isSaved() && !hasUnfinishedSnapshot_)) break;
        Change nothingElse;
        const OrRefusal<> saved = co_await save(*access, nothingElse);
        delay = saved ? saveDelay : std::min(2 * delay, maxSaveDelay);
    }
    isSaveDue_ = false;
}

void DaemonMachine::saveThen(Reply<> reply) {
    if (lifetime_ != Lifetime::stored) return reply({});
    environment_->tasks->spawn(
        {payer(), "saving a machine"}, flush(),
        [this, self = shared_from_this(), reply](OrRefusal<> saved) {
            if (!saved && environment_->store->isFailing()) {
                saved.error().message +=
                    "; the change is made, and will be saved as soon as that works again";
            }
            reply(withoutStatus(std::move(saved)));
        });
}

Task<OrRefusal<>> DaemonMachine::flush() {
    const std::uint64_t wanted = changes_;
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (savedChanges_ >= wanted) co_return OrRefusal<>{};
    Change nothingElse;
    co_return co_await save(*access, nothingElse);
}

/// The program is written first, so that a refusal leaves the machine as it was.
Task<OrRefusal<>> DaemonMachine::install(Launch launch, DraftText text, RightsCheck rights) {
    Change change{std::move(launch), std::move(text), std::move(rights)};
    // The program takes its memory already, so it counts while it waits.
    RoomToWake room = noRoomYet();
    if (auto memory = room.memory.resize(footprint(*change.launch->machine)); !memory) {
        co_return memory;
    }
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (auto place = room.place.resize(live_ ? 0 : 1); !place) co_return place;
    if (auto saved = co_await save(*access, change); !saved) co_return saved;
    if (isGone_) co_return refused(404, "the machine has been deleted");
    adopt(std::move(*change.launch), std::move(room));
    co_return OrRefusal<>{};
}

OrRefusal<> DaemonMachine::installUnstored(Launch launch) {
    OrRefusal<RoomToWake> room = claimRoom(*launch.machine);
    if (!room) return refused(room.error());
    draft_ = draftOf(DraftText::of(*launch.machine), {});
    adopt(std::move(launch), std::move(*room));
    return {};
}

void DaemonMachine::adopt(Launch launch, RoomToWake room) {
    info_.launch = launch.number;
    info_.hasProgram = true;
    announceNewRun();
    if (const std::shared_ptr<LiveMachine> live = live_) {
        room.memory.force(0);
        // This counts as a change, so whatever the other clients do about it is saved too.
        return live->debugger().replace(nullptr, std::move(*launch.machine));
    }
    makeLive(std::move(*launch.machine), std::move(room));
    HostedMachine::noteChange();
}

Task<OrRefusal<>> DaemonMachine::amend(Amendment amendment) {
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    Change change{.rights = amendment.rights, .amendment = std::move(amendment)};
    co_return co_await save(*access, change);
}

Task<OrRefusal<>> DaemonMachine::relabel(std::optional<std::string> name,
                                         std::optional<std::string> exercise, RightsCheck rights) {
    const auto claim = claimedNames_.insert(claimedNames_.end(), name.value_or(info_.name));
    Amendment amendment{.rights = std::move(rights)};
    amendment.edit = [&](MachineInfo& info) -> OrRefusal<> {
        info.name = name.value_or(info.name);
        info.exercise = exercise.value_or(info.exercise);
        return {};
    };
    const OrRefusal<> saved = co_await amend(std::move(amendment));
    claimedNames_.erase(claim);
    if (saved && isOnShow) environment_->feed->tellAll(topic::presentation);
    co_return saved;
}

bool DaemonMachine::hasName(const std::string& name) const {
    return info_.name == name || std::ranges::count(claimedNames_, name) != 0;
}

Task<OrRefusal<bool>> DaemonMachine::saveDraft(DraftText text,
                                               std::optional<std::uint64_t> revision,
                                               RightsCheck rights) {
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (revision && *revision != draft_.revision) co_return false;
    Change change{.text = std::move(text), .rights = std::move(rights)};
    const OrRefusal<> saved = co_await save(*access, change);
    co_return saved.map([] { return true; });
}

Result<> DaemonMachine::replace(LiveMachine& live, const Client* by, Machine machine) {
    const std::shared_ptr<const Program> program = machine.sharedProgram();
    const std::shared_ptr<const Program> old = live.debugger().machine().sharedProgram();
    if (lifetime_ == Lifetime::stored) {
        if (auto fits = environment_->context->quotas.checkSource(sourceBytesOf(*program)); !fits) {
            return fits;
        }
        // A machine is stored in less than its memory, and its text once more as the draft.
        const std::size_t before = footprint(live.debugger().machine()) + textBytesOf(*old);
        const std::size_t after = footprint(machine) + textBytesOf(*program);
        const auto room =
            environment_->store->checkRoom({info_.owner.id, after - std::min(after, before)});
        if (!room) return withoutStatus(room);
    }
    if (auto room = static_cast<MeteredMachine&>(live).checkRoomFor(machine); !room)
        return withoutStatus(room);
    spawn("saving a machine's text",
          saveTextOf(program, old, isLaunchedUnprotected(machine), setupJsonOf(machine)));
    ++info_.reloads;
    announceNewRun();
    live.debugger().replace(by, std::move(machine));
    return {};
}

Task<> DaemonMachine::saveTextOf(std::shared_ptr<const Program> program,
                                 std::shared_ptr<const Program> old,
                                 std::optional<bool> ignoresPrivilege, std::string setup) {
    const auto access = co_await enter();
    if (!access) co_return;
    const Draft draft = draft_;
    const std::size_t bytes = textBytesOf(*program) + textBytesOf(*old);
    Change change;
    change.text = co_await process(bytes, [&]() -> std::optional<DraftText> {
        DraftText text = DraftText::of(*std::exchange(program, nullptr));
        text.ignoresPrivilege = ignoresPrivilege;
        text.setup = setup;
        // Starting the same program again must not undo a draft that is ahead of it.
        const DraftText before = DraftText::of(*std::exchange(old, nullptr));
        const bool isSameProgram = text.source == before.source && text.load == before.load;
        if (isSameProgram && !isTextOf(draft, text)) return std::nullopt;
        return text;
    });
    // The history holds this text too, so a failure here loses nothing.
    if (change.text) static_cast<void>(co_await save(*access, change));
}

Task<OrRefusal<>> DaemonMachine::noteProblem(std::string problem, RightsCheck rights) {
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    if (auto allowed = co_await rights.confirm(); !allowed) co_return allowed;
    draft_.problem = std::move(problem);
    info_.updated = draft_.updated = timestamp();
    announceChange();
    std::vector<RecordChange> changes{putDraft(info_.id, draft_)};
    const Addition nothing{info_.owner.id};
    co_return co_await environment_->store->write(std::move(changes), nothing);
}

Task<OrRefusal<DaemonMachine::DraftFiles>> DaemonMachine::readDraftFiles() {
    const auto access = co_await enter();
    if (!access) co_return refused(access.error());
    const bool isStored = lifetime_ == Lifetime::stored;
    OrRefusal<DraftFiles> stored;
    if (isStored) stored = co_await readStoredFiles(*access);
    if (isStored && (stored || !live_)) co_return stored;

    // While the store is down, the program may still have the text.
    DraftText text = DraftText::of(live_->debugger().machine().program());
    if (isStored) {
        const Draft draft = draft_;
        const bool isSame = co_await process(text.size(), [&] { return isTextOf(draft, text); });
        if (!isSame) co_return stored;
    }
    co_return DraftFiles{std::move(text.source), std::move(text.load)};
}

Task<OrRefusal<DaemonMachine::DraftFiles>> DaemonMachine::readStoredFiles(
    const Access& /*access*/) {
    const std::string sourcePath = std::string{record_kind::source} + '/' + info_.id;
    auto records = co_await environment_->store->readPage(sourcePath, "");
    if (!records) co_return refused(records.error());
    DraftFiles files;
    if (!records->empty()) files.source = std::move(records->front().value);
    if (draft_.loadedBytes == 0) co_return files;

    const std::string loadedPath = std::string{record_kind::loaded} + '/' + info_.id;
    records = co_await environment_->store->readPage(loadedPath, "");
    if (!records) co_return refused(records.error());
    const std::string value = records->empty() ? "" : std::move(records->front().value);
    Result<std::vector<LoadedFile>> load =
        co_await process(value.size(), [&] { return decodeLoadedFiles(value); });
    if (!load) co_return refused(503, "the record " + loadedPath + " is damaged");
    files.load = std::move(*load);
    co_return files;
}

Task<> DaemonMachine::prepareDraft(DraftText& text, PreparedSave& save) {
    const Draft before = draft_;
    Draft draft = co_await process(text.size(), [&] { return draftOf(text, before); });
    const bool hasNewText = text.isEdit || draft.digest != before.digest;
    const bool isUpload = text.isEdit || before.digest.empty();
    const bool hasNewFiles = draft.loadedDigest != before.loadedDigest ||
                             (isUpload && (!text.load.empty() || before.loadedBytes > 0));
    if ((hasNewText || hasNewFiles) && !before.digest.empty()) ++draft.revision;
    if (hasNewText) {
        save.addedBytes += draft.bytes - std::min(draft.bytes, before.bytes);
        save.changes.push_back(
            RecordChange::put(record_kind::source, info_.id, std::move(text.source)));
    }
    if (hasNewFiles) {
        const std::string id = info_.id;
        RecordChange files =
            co_await process(totalBytes(text.load), [&] { return putLoadedFiles(id, text.load); });
        draft.loadedBytes = files.value.size();
        save.addedBytes += draft.loadedBytes - std::min(draft.loadedBytes, before.loadedBytes);
        save.changes.push_back(std::move(files));
    }
    if (draft.isaSource != draft_.isaSource) save.addedBytes += draft.isaSource.size();
    save.changes.push_back(putDraft(info_.id, draft));
    save.draft = std::move(draft);
}

Task<> DaemonMachine::prepareHistory(MachineRecord record, PreparedSave& save) {
    const StoredHistory stored = history_;
    const std::string id = info_.id;
    const bool hasRoom =
        environment_->store->checkRoom({info_.owner.id, 1, Addition::Kind::snapshot}).has_value();
    const auto detail = hasRoom ? StoredHistory::Detail::full : StoredHistory::Detail::least;
    const std::size_t effort = stored.isQuickUpdate(record) ? 0 : SIZE_MAX;
    save.history = co_await process(
        effort, [&] { return stored.update(id, std::exchange(record, {}), detail); });
    std::ranges::move(save.history->changes, std::back_inserter(save.changes));
}

Task<OrRefusal<>> DaemonMachine::save(const Access& /*access*/, Change& change) {
    return refusingOnException(write(change));
}

/// Writes the machine's info, its history if that has changed, and what `change` holds. The store
/// takes all of them or none. A new program is left in `change` for the caller to install.
Task<OrRefusal<>> DaemonMachine::write(Change& change) {
    PreparedSave save;
    if (change.text) co_await prepareDraft(*change.text, save);
    if (isGone_) co_return refused(404, "the machine has been deleted");

    MachineInfo info = info_;
    if (change.amendment) {
        if (auto edited = change.amendment->edit(info); !edited) co_return edited;
        for (RecordChange& record : change.amendment->records) {
            if (record.action == RecordChange::Action::put) save.addedBytes += record.storedSize();
            save.changes.push_back(std::move(record));
        }
    }
    info.updated = timestamp();
    const std::uint64_t upTo = changes_;
    if (change.launch) {
        const State& state = change.launch->machine->state();
        info.launch = change.launch->number;
        info.hasProgram = true;
        info.state = state.processor.halted ? "halted" : "stopped";
        info.message.clear();
        info.steps = state.step().value;
    }
    const bool isStored = lifetime_ == Lifetime::stored;
    if (isStored && change.launch) {
        co_await prepareHistory(change.launch->machine->record(), save);
        // What a live machine adds was admitted before it was done, and must be saved.
        save.addedBytes += save.history->addedBytes;
    } else if (isStored && live_ && (!isSaved() || hasUnfinishedSnapshot_)) {
        co_await prepareHistory(live_->debugger().machine().record(), save);
    }

    if (auto allowed = co_await change.rights.confirm(); !allowed) co_return allowed;
    if (isStored) {
        save.changes.push_back(putMachineInfo(info));
        const Addition addition{info.owner.id, save.addedBytes};
        auto written = co_await environment_->store->write(std::move(save.changes), addition);
        if (!written) co_return written;
    }
    // A new text may have moved the lines of the notes.
    if (info.notes != info_.notes || (save.draft && !info.notes.empty())) announceNotes();
    if (change.amendment) static_cast<void>(change.amendment->edit(info_));
    if (change.amendment || save.draft) announceChange();
    info_.updated = info.updated;
    savedChanges_ = upTo;
    if (save.draft) draft_ = std::move(*save.draft);
    if (save.history) {
        history_ = std::move(save.history->after);
        hasUnfinishedSnapshot_ = !save.history->isComplete;
        if (hasUnfinishedSnapshot_) scheduleSave();
        if (live_) metered().measure(history_.footprint());
    }
    co_return OrRefusal<>{};
}

}  // namespace steplab
