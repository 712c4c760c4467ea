#include <utility>

#include "protocols/archive/archive.hpp"
#include "server/labs/secrets.hpp"
#include "server/machines/daemon_machine.hpp"
#include "server/timestamp.hpp"

// How a daemon's machine and its draft reach the store.
namespace steplab {
namespace {

/// The position is on disk within a second; this leaves half of it for the store.
constexpr std::chrono::milliseconds saveDelay{500};

/// An editor may keep the line ends that the assembler has dropped from the same text.
std::string textDigest(std::string text) {
    std::erase(text, '\r');
    return digest(text);
}

RecordChange putArchive(const std::string& id, const Machine& machine) {
    RecordChange change = RecordChange::put(record_kind::archive, id, {});
    change.encode = [record = std::make_shared<MachineRecord>(machine.record())] {
        return archive::encode(*record);
    };
    return change;
}

}  // namespace

void DaemonMachine::noteChange() {
    if (!live_) return;
    HostedMachine::noteChange();
    ++changes_;
    scheduleSave();
}

void DaemonMachine::scheduleSave() {
    if (lifetime_ != Lifetime::stored || std::exchange(isSaveDue_, true)) return;
    after(saveDelay, &DaemonMachine::saveInBackground);
}

void DaemonMachine::saveInBackground() {
    saveThen([this](const Result<>&) {
        isSaveDue_ = false;
        // There were changes during the write, or it failed.
        if (savedChanges_ != changes_ && !isGone_) scheduleSave();
    });
}

void DaemonMachine::saveThen(Reply<> reply) {
    if (lifetime_ != Lifetime::stored) return reply({});
    enqueue<void>(std::move(reply), [this, wanted = changes_](const Reply<>& finish) {
        savedChanges_ >= wanted ? finish({}) : save({}, finish);
    });
}

void DaemonMachine::saveBeforeExit() {
    if (savedChanges_ != changes_ && !isGone_) save({}, [](const Result<>&) {});
}

void DaemonMachine::rename(std::string name, Reply<> reply) {
    enqueue<void>(std::move(reply), [this, name](const Reply<>& finish) {
        const std::string old = std::exchange(info_.name, name);
        save({}, [this, old, finish](Result<> written) {
            if (!written) info_.name = old;
            finish(written);
        });
    });
}

void DaemonMachine::saveDraft(DraftText text, std::optional<std::uint64_t> revision,
                              Reply<bool> reply) {
    enqueue<bool>(std::move(reply), [this, text, revision](const Reply<bool>& finish) {
        if (revision && *revision != draft_.revision) return finish(false);
        save(text, [finish](const Result<>& written) { finish(written.map([] { return true; })); });
    });
}

Result<> DaemonMachine::replace(LiveMachine& live, const Client* by, Machine machine) {
    DraftText text = DraftText::of(machine.program());
    if (lifetime_ == Lifetime::stored) {
        if (auto fits = environment_->context->quotas.checkSource(machine.program().source); !fits)
            return fits;
    }
    // Starting the same program again must not undo a draft that is ahead of it.
    const bool isDraftAhead =
        textDigest(text.source) != draft_.digest &&
        text.source == DraftText::of(live.debugger().machine().program()).source;
    live.debugger().replace(by, std::move(machine));
    // The history holds this text too, so a failure here loses nothing.
    if (!isDraftAhead) saveDraft(std::move(text), {}, [](const Result<bool>&) {});
    return {};
}

void DaemonMachine::noteProblem(std::string problem) {
    const auto ignore = [](const Result<>&) {};
    enqueue<void>(ignore, [this, problem](const Reply<>& finish) {
        draft_.problem = problem;
        info_.updated = draft_.updated = timestamp();
        environment_->store.write({putDraft(info_.id, draft_)}, finish);
    });
}

void DaemonMachine::readSource(Reply<std::string> reply) {
    enqueue<std::string>(std::move(reply), [this](const Reply<std::string>& finish) {
        if (lifetime_ != Lifetime::stored) {
            return finish(DraftText::of(live_->debugger().machine().program()).source);
        }
        environment_->store.read(record_kind::source, info_.id, [finish](auto records) {
            if (!records) return finish(fail(records.error()));
            finish(records->empty() ? "" : std::move(records->front().value));
        });
    });
}

/// Writes the machine's info, its history if that has changed, and the draft if one is given. The
/// store takes all of them or none.
void DaemonMachine::save(std::optional<DraftText> text, Reply<> reply) {
    std::vector<RecordChange> changes;
    std::optional<Draft> draft;
    if (text) {
        draft =
            Draft{draft_.revision, textDigest(text->source), text->isa, text->path, text->problem,
                  timestamp()};
        if (text->isEdit || draft->digest != draft_.digest) {
            if (!draft_.digest.empty()) ++draft->revision;
            changes.push_back(
                RecordChange::put(record_kind::source, info_.id, std::move(text->source)));
        }
        changes.push_back(putDraft(info_.id, *draft));
    }
    const auto onWritten = [this, draft, upTo = changes_, reply](Result<> written) {
        if (written) savedChanges_ = upTo;
        if (written && draft) draft_ = *draft;
        reply(std::move(written));
    };
    info_.updated = timestamp();
    if (lifetime_ != Lifetime::stored) return onWritten({});

    changes.push_back(putMachineInfo(info_));
    if (savedChanges_ != changes_) {
        changes.push_back(putArchive(info_.id, live_->debugger().machine()));
    }
    environment_->store.write(std::move(changes), onWritten);
}

}  // namespace steplab
