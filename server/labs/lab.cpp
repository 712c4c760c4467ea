#include "server/labs/lab.hpp"

#include <algorithm>

#include "server/classroom/handouts.hpp"
#include "server/classroom/presentation.hpp"
#include "server/host/names.hpp"
#include "server/labs/lab_records.hpp"
#include "server/labs/token.hpp"

namespace steplab {
namespace {

bool endsToken(const LabUpdate& labUpdate, const std::string& member, const std::string& hash) {
    const auto changed = std::ranges::find(labUpdate.members, member, &Member::id);
    if (changed != labUpdate.members.end()) return !holdsToken(*changed, hash);
    return std::ranges::count(labUpdate.removedMembers, member) != 0;
}

}  // namespace

void MemberIndex::put(Member member) {
    erase(member.id);
    byName.emplace(nameKey(member.name), member.id);
    byId.try_emplace(std::string{member.id}, std::move(member));
}

void MemberIndex::erase(const std::string& id) {
    if (const auto old = byId.extract(id)) byName.erase({nameKey(old.mapped().name), id});
}

Lab::Lab(EventLoop& loop, std::shared_ptr<LabStore> store, LabSettings settings,
         MemberIndex members, std::shared_ptr<MachineSet> machines)
    : loop_{loop},
      store_{std::move(store)},
      settings_{std::move(settings)},
      members_{std::move(members)},
      machines_{std::move(machines)},
      presentation_{std::make_unique<Presentation>(loop, *store_, *machines_)},
      handouts_{std::make_unique<Handouts>(*store_, machines_->feed())} {}

Lab::~Lab() {
    loop_.discard({}, std::move(members_));
}

Task<OrRefusal<>> Lab::loadClassroom() {
    for (const auto& entry : members_.byId) {
        machines_->renameOwner(entry.first, entry.second.name);
        co_await yieldIfDue();
    }
    if (auto loaded = co_await presentation_->load(); !loaded) co_return loaded;
    co_return co_await handouts_->load();
}

ChangeFeed& Lab::feed() const {
    return machines_->feed();
}

void Lab::noteClassChange() const {
    feed().tellStaff(topic::classList, ChangeFeed::Pace::lazy);
}

std::string Lab::currentName(const Owner& recorded) const {
    const Member* member = findMember(recorded.id);
    return member != nullptr ? member->name : recorded.name;
}

const Member* Lab::findMember(const std::string& id) const {
    const auto found = members_.byId.find(id);
    return found == members_.byId.end() ? nullptr : &found->second;
}

const Member* Lab::findMemberNamed(const std::string& name) const {
    const std::string key = nameKey(name);
    const auto found = members_.byName.lower_bound({key, ""});
    return found != members_.byName.end() && found->first == key ? findMember(found->second)
                                                                 : nullptr;
}

Task<OrRefusal<SerialQueue::Ticket>> Lab::beginChange(RightsCheck rights) {
    const SerialQueue::Ticket ticket = co_await queue_.enter();
    const OrRefusal<> allowed = co_await rights.confirm();
    co_return allowed.map([&] { return ticket; });
}

Task<OrRefusal<>> Lab::update(const SerialQueue::Ticket& /*ticket*/, LabUpdate labUpdate) {
    auto pending = std::make_shared<LabUpdate>(std::move(labUpdate));
    beingWritten_ = pending;
    std::vector<RecordChange> changes = co_await process(pending->members.size() * effortPerMember,
                                                         [&] { return changesOf(*pending); });
    const OrRefusal<> written = co_await store_->write(std::move(changes));
    beingWritten_.reset();
    if (!written) co_return written;

    if (pending->settings) {
        settings_ = *pending->settings;
        feed().tellAll(topic::lab);
    }
    for (const std::string& id : pending->removedMembers) {
        members_.erase(id);
        connections_.evict(id, {}, "You have been removed from the lab.");
        feed().tellStaff(topic::scores, ChangeFeed::Pace::lazy);
    }
    // Only a roster has many members, and it takes no token away.
    for (Member& member : pending->members) {
        const std::string id = member.id;
        const std::vector<std::string> valid = validHashesOf(member);
        const Member* old = findMember(id);
        if (old != nullptr) feed().tellMember(id, topic::me);
        if (old == nullptr || old->name != member.name || old->reference != member.reference) {
            machines_->renameOwner(id, member.name);
            if (old != nullptr && presentation_->show()) feed().tellAll(topic::presentation);
            feed().tellStaff(topic::scores, ChangeFeed::Pace::lazy);
        }
        members_.put(std::move(member));
        connections_.evict(id, valid, "Your token has been revoked.");
        co_await yieldIfDue();
    }
    noteClassChange();
    co_return written;
}

Task<bool> Lab::admits(std::string member, std::string tokenHash) {
    const auto isInDoubt = [&] {
        const auto pending = beingWritten_.lock();
        return pending && endsToken(*pending, member, tokenHash);
    };
    if (isInDoubt()) co_await queue_.enter();
    const Member* found = findMember(member);
    co_return (found != nullptr && holdsToken(*found, tokenHash));
}

const Member* MembersByName::next() {
    const auto next = lab_.members().byName.upper_bound(last_);
    if (next == lab_.members().byName.end()) return nullptr;
    last_ = *next;
    return lab_.findMember(last_.second);
}

}  // namespace steplab
