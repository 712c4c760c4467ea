#include "server/classroom/handouts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/store/json_record.hpp"

namespace steplab {
namespace {

constexpr const char* handoutKind = "handout";
constexpr const char* handoutFileKind = "handout-file";

constexpr const char* noSuchHandout = "there is no such handout; it may have been withdrawn";

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Handout, id, name, by, time, isa, path, step, setup)

std::string Handouts::describe(const Handout& handout) {
    json::Value view = handout;
    view.erase("setup");
    return json::serialize(view);
}

Task<OrRefusal<>> Handouts::load() {
    const auto records = co_await store_.read(std::string{handoutKind} + '/');
    if (!records) co_return refused(records.error());
    for (const Record& record : *records) {
        if (auto handout = decodeRecord<Handout>(store_.labEpoch().lab, record)) {
            handouts_.push_back(std::move(*handout));
        }
        co_await yieldIfDue();
    }
    std::ranges::stable_sort(handouts_, {}, &Handout::time);
    co_return OrRefusal<>{};
}

OrRefusal<Handout> Handouts::find(const std::string& id) const {
    const auto found = std::ranges::find(handouts_, id, &Handout::id);
    if (found == handouts_.end()) return refused(404, noSuchHandout);
    return *found;
}

Task<OrRefusal<std::string>> Handouts::readArchive(std::string id) const {
    auto records = co_await store_.readPage(fmt::format("{}/{}", handoutFileKind, id), "");
    if (!records) co_return refused(records.error());
    if (records->empty()) co_return refused(404, noSuchHandout);
    co_return std::move(records->front().value);
}

Task<OrRefusal<>> Handouts::add(const SerialQueue::Ticket& /*ticket*/, Handout handout,
                                std::string archive) {
    if (handouts_.size() >= maxCount) {
        co_return refused(
            429, fmt::format("a lab may have at most {} handouts: withdraw one first", maxCount));
    }
    std::vector<RecordChange> changes;
    changes.push_back(RecordChange::put(handoutKind, handout.id, json::serialize(handout)));
    changes.push_back(RecordChange::put(handoutFileKind, handout.id, std::move(archive)));
    const Addition addition{.bytes = changes.front().storedSize() + changes.back().storedSize()};
    const OrRefusal<> written = co_await store_.write(std::move(changes), addition);
    if (!written) co_return written;
    handouts_.push_back(std::move(handout));
    feed_.tellAll(topic::handouts);
    co_return written;
}

Task<OrRefusal<>> Handouts::remove(const SerialQueue::Ticket& /*ticket*/, std::string id) {
    if (auto found = find(id); !found) co_return refused(found.error());
    std::vector<RecordChange> changes{RecordChange::erase(handoutKind, id),
                                      RecordChange::erase(handoutFileKind, id)};
    const OrRefusal<> erased = co_await store_.write(std::move(changes));
    if (!erased) co_return erased;
    std::erase_if(handouts_, [&](const Handout& handout) { return handout.id == id; });
    feed_.tellAll(topic::handouts);
    co_return erased;
}

}  // namespace steplab
