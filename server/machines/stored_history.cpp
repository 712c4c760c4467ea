#include "server/machines/stored_history.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocols/archive/archive.hpp"
#include "server/machines/stored_form/load.hpp"
#include "server/machines/stored_form/save.hpp"

namespace steplab {
namespace {

std::string pathOfReleasedArchive(const std::string& machine) {
    return RecordChange::erase(stored_form::archiveKind, machine).path();
}

Result<LoadedHistory> loadReleasedArchive(const Record& record) {
    Result<Machine> machine = archive::decode(record.value);
    if (!machine) {
        return fail(
            fmt::format("the record {} cannot be loaded: {}", record.key, machine.error().message));
    }
    return LoadedHistory{std::move(*machine), StoredHistory{}};
}

std::size_t unsharedBytesOf(const Pages& pages) {
    const auto isUnshared = [](const auto& page) { return page.use_count() == 1; };
    return pages.size() * sizeof(Pages::value_type) +
           static_cast<std::size_t>(std::ranges::count_if(pages, isUnshared)) * sizeof(Page);
}

}  // namespace

std::vector<std::string> StoredHistory::prefixes(const std::string& machine) {
    return {pathOfReleasedArchive(machine), stored_form::pathOf(stored_form::Keys{machine}.all())};
}

std::vector<RecordChange> StoredHistory::erasure(const std::string& machine) {
    return {RecordChange::erase(stored_form::archiveKind, machine),
            RecordChange::erasePrefix(stored_form::historyKind, stored_form::Keys{machine}.all())};
}

Result<LoadedHistory> StoredHistory::load(const std::string& machine,
                                          const std::vector<Record>& records) {
    const stored_form::Keys keys{machine};
    const std::string headPath = stored_form::pathOf(keys.head());
    const auto head = std::ranges::find(records, headPath, &Record::key);
    if (head == records.end()) {
        const auto archive =
            std::ranges::find(records, pathOfReleasedArchive(machine), &Record::key);
        if (archive != records.end()) return loadReleasedArchive(*archive);
        return fail(fmt::format("the record {} is missing, so the machine is damaged", headPath));
    }

    Result<stored_form::Loaded> loaded = stored_form::loadHistory(keys, head->value, records);
    if (!loaded) return fail(loaded.error());
    Result<Machine> restored = Machine::restore(std::move(loaded->record));
    if (!restored) {
        return fail(
            fmt::format("the record {} cannot be loaded: {}", headPath, restored.error().message));
    }
    auto contents = std::make_shared<const stored_form::Contents>(std::move(loaded->contents));
    return LoadedHistory{std::move(*restored), StoredHistory{std::move(contents)}};
}

HistoryUpdate StoredHistory::update(const std::string& machine, const MachineRecord& record,
                                    Detail detail) const {
    stored_form::Save save = stored_form::planSave({machine}, contents_.get(), record, detail);
    auto contents = std::make_shared<const stored_form::Contents>(std::move(save.after));
    return {std::move(save.changes), StoredHistory{std::move(contents)}, save.addedBytes,
            save.isComplete};
}

bool StoredHistory::isQuickUpdate(const MachineRecord& record) const {
    return stored_form::isQuickSave(contents_.get(), record);
}

std::size_t StoredHistory::footprint() const {
    if (!contents_) return 0;
    // A node of a map takes about this much, and an unused record's key as much again.
    constexpr std::size_t nodeBytes = 64;
    const stored_form::Inventory& inventory = contents_->inventory;
    std::size_t bytes = sizeof *contents_ + unsharedBytesOf(contents_->loaded) +
                        nodeBytes * (inventory.blocks.size() + 2 * inventory.unused.size()) +
                        std::span{contents_->journal->edits}.size_bytes() +
                        std::span{contents_->journal->input}.size_bytes() +
                        std::span{contents_->journal->arrivals}.size_bytes();
    for (const auto& [step, snapshot] : contents_->snapshots) {
        bytes += nodeBytes + sizeof snapshot + std::span{snapshot.blocks}.size_bytes();
    }
    if (contents_->unfinished) bytes += unsharedBytesOf(contents_->unfinished->pages);
    return bytes;
}

}  // namespace steplab
