#pragma once

// A *lab* is a class: its members, their machines and its exercises. A daemon *holds* the labs in
// its `LabDirectory`, and only the holder may write to a lab. Every caller passes the `Gate`, which
// turns a token into an identity; access.hpp says which machines each identity may reach. A
// debugger then works through a `ConnectionHost`. To *evict* a connection is to close it because
// its token or its lab has ended. Settings and members change only through `Lab::update`.

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "server/labs/member.hpp"
#include "server/labs/open_connections.hpp"
#include "server/rights.hpp"
#include "server/store/lab_store.hpp"
#include "server/tasks/serial_queue.hpp"

namespace steplab {

class ChangeFeed;
class Gradebook;
class Handouts;
class MachineSet;
class Presentation;
struct Owner;

struct LabSettings {
    std::string name;
    std::string created;
    std::string joinCode;
    bool isOpen = true;
};

/// A change to a lab's settings and members.
struct LabUpdate {
    std::optional<LabSettings> settings;
    std::vector<Member> members;  ///< These are added or replaced.
    std::vector<std::string> removedMembers;
};

/// A lab's members, by id and by name.
struct MemberIndex {
    using NameAndId = std::pair<std::string, std::string>;  ///< The name is a `nameKey`.

    std::map<std::string, Member> byId;
    std::set<NameAndId> byName;
    std::set<std::string> damaged;  ///< The records with these ids could not be read.

    void put(Member member);
    void erase(const std::string& id);
};

/// A class, as the daemon that holds it sees it. Its settings and members are those on disk.
class Lab {
public:
    Lab(EventLoop& loop, std::shared_ptr<LabStore> store, LabSettings settings, MemberIndex members,
        std::shared_ptr<MachineSet> machines);
    ~Lab();
    Lab(const Lab&) = delete;
    Lab& operator=(const Lab&) = delete;

    /// Reads the presentation and the handouts, and gives the machines their owners' present names.
    Task<OrRefusal<>> loadClassroom();

    const std::string& id() const { return store_->labEpoch().lab; }
    const LabSettings& settings() const { return settings_; }
    LabStore& store() const { return *store_; }
    MachineSet& machines() const { return *machines_; }
    OpenConnections& connections() { return connections_; }
    Presentation& presentation() const { return *presentation_; }
    Handouts& handouts() const { return *handouts_; }
    ChangeFeed& feed() const;
    /// Tells the staff's pages that the class list has changed.
    void noteClassChange() const;

    /// They stay as they are while a task has the ticket, so its work on a worker may read them.
    const MemberIndex& members() const { return members_; }
    const Member* findMember(const std::string& id) const;
    const Member* findMemberNamed(const std::string& name) const;
    /// Gives the name that was recorded only for someone who is no member any more.
    std::string currentName(const Owner& recorded) const;
    /// The instructor is the staff member that the lab was created with.
    bool isInstructor(const Member& member) const {
        return member.role == Role::staff && member.joined == settings_.created;
    }

    /// Waits until the lab's earlier changes have been made, and then checks the caller's rights.
    /// They hold for as long as the ticket is kept, since taking them away is a change too. Its
    /// holder must not wait for a machine, whose save may be waiting in `admits` for this queue.
    Task<OrRefusal<SerialQueue::Ticket>> beginChange(RightsCheck rights);
    /// An update shows only once it is on disk. One that takes a token away ends its connections.
    Task<OrRefusal<>> update(const SerialQueue::Ticket& ticket, LabUpdate labUpdate);
    /// Says whether the token still lets the member in. If an update that ends the token is on its
    /// way to the disk, it waits for that.
    Task<bool> admits(std::string member, std::string tokenHash);

    /// It is null until `GradingService::gradebookOf` has read it.
    std::shared_ptr<Gradebook> gradebook;

private:
    EventLoop& loop_;
    std::shared_ptr<LabStore> store_;
    LabSettings settings_;
    MemberIndex members_;
    std::shared_ptr<MachineSet> machines_;
    std::unique_ptr<Presentation> presentation_;
    std::unique_ptr<Handouts> handouts_;
    OpenConnections connections_;
    SerialQueue queue_;
    std::weak_ptr<const LabUpdate> beingWritten_;
};

using LabPtr = std::shared_ptr<Lab>;

/// Walks over a lab's members in the order of their names, which may change between two steps.
class MembersByName {
public:
    explicit MembersByName(const Lab& lab) : lab_{lab} {}

    /// Gives null at the end. The member is valid until the task waits.
    const Member* next();

private:
    const Lab& lab_;
    MemberIndex::NameAndId last_;
};

}  // namespace steplab
