#include "server/store/lab_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "server/host/memory_host.hpp"
#include "server/log.hpp"
#include "server/store/store_thread.hpp"

namespace steplab {
namespace {

/// The store reads this much in about a millisecond.
constexpr std::size_t readPageBytes = std::size_t{128} << 10U;

}  // namespace

LabStore::LabStore(std::shared_ptr<StoreThread> thread, const Quotas& quotas, LabEpoch labEpoch,
                   StoredBytes storedBytes)
    : thread_{std::move(thread)},
      quotas_{quotas},
      labEpoch_{std::move(labEpoch)},
      storedBytes_{std::move(storedBytes)} {
    for (const auto& [owner, bytes] : storedBytes_) totalBytes_ += bytes;
}

bool LabStore::isFailing() const {
    return thread_->isFailing();
}

Task<OrRefusal<std::vector<Record>>> LabStore::read(std::string prefix) const {
    std::vector<Record> records;
    for (std::size_t bytes = readPageBytes; bytes >= readPageBytes;) {
        const std::string after = records.empty() ? "" : records.back().key;
        auto page = co_await readPage(prefix, after);
        if (!page) co_return page;
        bytes = 0;
        for (const Record& record : *page) bytes += record.key.size() + record.value.size();
        std::ranges::move(*page, std::back_inserter(records));
    }
    co_return records;
}

Task<OrRefusal<std::vector<Record>>> LabStore::readPage(std::string prefix,
                                                        std::string after) const {
    const std::string lab = labEpoch_.lab;
    const ReadPage page{std::move(after), readPageBytes};
    co_return co_await thread_->run(
        [&](Database& database) { return database.read(lab, prefix, page); });
}

OrRefusal<> LabStore::checkRoom(const Addition& addition) const {
    if (addition.bytes == 0 || labEpoch_.lab.empty()) return {};
    const auto exceeds = [&](std::int64_t used, std::uint64_t quota) {
        return std::cmp_greater(used + static_cast<std::int64_t>(addition.bytes),
                                quota / 8 * static_cast<unsigned>(addition.kind));
    };
    const auto owned = storedBytes_.find(addition.owner);
    const bool isMember = !addition.owner.empty() && addition.owner != administratorName;
    if (isMember &&
        exceeds(owned == storedBytes_.end() ? 0 : owned->second, quotas_.storedBytesPerMember)) {
        logFullQuota(addition, addition.owner);
        return refused(429, fmt::format("your quota of {} of stored work has no room for this: "
                                        "delete a program, or ask the staff for a larger quota",
                                        describeBytes(quotas_.storedBytesPerMember)));
    }
    if (!exceeds(totalBytes_, quotas_.storedBytesPerLab)) return {};
    logFullQuota(addition, "");
    return refused(429, fmt::format("the lab's quota of {} of stored work has no room for this: "
                                    "its staff can delete machines or exercises",
                                    describeBytes(quotas_.storedBytesPerLab)));
}

/// `member` is empty for the lab's own quota. Nobody notices when snapshots have no room.
void LabStore::logFullQuota(const Addition& addition, const std::string& member) const {
    if (addition.kind == Addition::Kind::snapshot || !loggedQuotas_.insert(member).second) return;
    log::warning(
        member.empty()
            ? fmt::format("lab {} has reached the quota stored-bytes-per-lab", labEpoch_.lab)
            : fmt::format("member {} of lab {} has reached the quota stored-bytes-per-member",
                          member, labEpoch_.lab));
}

Task<OrRefusal<>> LabStore::write(std::vector<RecordChange> changes, Addition addition) {
    if (writeRefusal) co_return refused(*writeRefusal);
    if (auto room = checkRoom(addition); !room) co_return room;
    if (!addition.owner.empty()) {
        for (RecordChange& change : changes) change.owner = addition.owner;
    }
    const auto expected = static_cast<std::int64_t>(addition.bytes);
    count(addition.owner, expected);
    const auto written = co_await thread_->write(labEpoch_, std::move(changes));
    count(addition.owner, -expected);
    if (!written) co_return refused(written.error());
    if (!*written) co_return labLost();
    for (const auto& [owner, growth] : **written) count(owner, growth);
    co_return OrRefusal<>{};
}

Task<OrRefusal<>> LabStore::write(std::vector<RecordChange> changes) {
    return write(std::move(changes), {});
}

Task<OrRefusal<>> LabStore::remove() {
    if (writeRefusal) co_return refused(*writeRefusal);
    const OrRefusal<bool> removed = co_await thread_->removeLab(labEpoch_);
    if (!removed) co_return refused(removed.error());
    if (!*removed) co_return labLost();
    co_return OrRefusal<>{};
}

void LabStore::count(const std::string& owner, std::int64_t growth) {
    totalBytes_ += growth;
    const std::int64_t owned = storedBytes_[owner] += growth;
    if (owned == 0) storedBytes_.erase(owner);
}

tl::unexpected<Refusal> LabStore::labLost() const {
    if (const std::function<void()> notify = onLabLost) notify();
    return refused(503, "this was not saved: the lab has moved to another server, or was deleted");
}

}  // namespace steplab
