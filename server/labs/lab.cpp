#include "server/labs/lab.hpp"

#include "server/labs/lab_records.hpp"
#include "server/labs/token.hpp"

namespace steplab {

Lab::Lab(LabStore store, LabSettings settings, std::vector<Member> members,
         std::shared_ptr<MachineSet> machines)
    : store_{std::move(store)}, settings_{std::move(settings)}, machines_{std::move(machines)} {
    for (Member& member : members) members_.try_emplace(std::string{member.id}, std::move(member));
}

const Member* Lab::findMember(const std::string& id) const {
    const auto found = members_.find(id);
    return found == members_.end() ? nullptr : &found->second;
}

void Lab::update(MakeUpdate makeUpdate, Reply<> reply) {
    queue_.push([self = shared_from_this(), makeUpdate, reply](const SerialQueue::Done& done) {
        const std::optional<LabUpdate> labUpdate = makeUpdate();
        if (!labUpdate) return done();
        self->store_.write(changesOf(*labUpdate), [self, labUpdate, reply, done](Result<> written) {
            if (written) self->apply(*labUpdate);
            reply(std::move(written));
            done();
        });
    });
}

void Lab::apply(const LabUpdate& labUpdate) {
    if (labUpdate.settings) settings_ = *labUpdate.settings;
    for (const Member& member : labUpdate.members) {
        members_[member.id] = member;
        connections_.evict(member.id, validHashesOf(member), "Your token has been revoked.");
    }
    for (const std::string& id : labUpdate.removedMembers) {
        members_.erase(id);
        connections_.evict(id, {}, "You have been removed from the lab.");
    }
}

}  // namespace steplab
