#include "server/labs/lab.hpp"

#include "server/labs/lab_records.hpp"
#include "server/labs/presence.hpp"
#include "server/labs/token.hpp"

namespace steplab {

Lab::Lab(LabStore store, LabSettings settings, std::vector<Member> members,
         std::shared_ptr<MachineSet> machines)
    : store_{std::move(store)},
      settings_{std::move(settings)},
      machines_{std::move(machines)},
      presence_{std::make_unique<Presence>()} {
    for (Member& member : members) members_.try_emplace(std::string{member.id}, std::move(member));
}

Lab::~Lab() = default;

const Member* Lab::findMember(const std::string& id) const {
    const auto found = members_.find(id);
    return found == members_.end() ? nullptr : &found->second;
}

void Lab::amend(Proposal propose, Reply<> reply) {
    turns_.take([self = shared_from_this(), propose, reply](const Turns::Done& done) {
        const std::optional<Amendment> amendment = propose();
        if (!amendment) return done();
        self->store_.write(changesOf(*amendment), [self, amendment, reply, done](Result<> written) {
            if (written) self->adopt(*amendment);
            reply(std::move(written));
            done();
        });
    });
}

void Lab::adopt(const Amendment& amendment) {
    if (amendment.settings) settings_ = *amendment.settings;
    for (const Member& member : amendment.members) {
        members_[member.id] = member;
        presence_->evict(member.id, validHashesOf(member), "Your token has been revoked.");
    }
    for (const std::string& id : amendment.removedMembers) {
        members_.erase(id);
        presence_->evict(id, {}, "You have been removed from the lab.");
    }
}

}  // namespace steplab
