#pragma once

// A *lab* is a class: its members, their machines and its exercises. A daemon *holds* the labs in
// its `LabDirectory`, and only the holder may write to a lab. Every caller passes the `Gate`, which
// turns a token into an identity; access.hpp says which machines each identity may reach. A
// debugger then works through a `ConnectionHost`. To *evict* a connection is to close it because
// its token or its lab has ended. Settings and members change only through `Lab::update`.

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/labs/member.hpp"
#include "server/labs/open_connections.hpp"
#include "server/store/lab_store.hpp"
#include "server/store/serial_queue.hpp"

namespace steplab {

class Gradebook;
class MachineSet;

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

/// A class, as the daemon that holds it sees it. Its settings and members are those on disk.
class Lab : public std::enable_shared_from_this<Lab> {
public:
    /// This is called in the update's turn, so it sees the lab as earlier updates left it. If it
    /// gives nothing, then nothing is written and no reply is made.
    using MakeUpdate = std::function<std::optional<LabUpdate>()>;

    Lab(LabStore store, LabSettings settings, std::vector<Member> members,
        std::shared_ptr<MachineSet> machines);

    const std::string& id() const { return store_.labEpoch().lab; }
    const LabSettings& settings() const { return settings_; }
    const LabStore& store() const { return store_; }
    MachineSet& machines() const { return *machines_; }
    OpenConnections& connections() { return connections_; }

    /// The key is the member's id.
    const std::map<std::string, Member>& members() const { return members_; }
    const Member* findMember(const std::string& id) const;

    /// Updates are made one at a time, and each shows only once it is on disk. One that takes a
    /// token away ends that token's connections.
    void update(MakeUpdate makeUpdate, Reply<> reply);

    /// It is null until `Gradebook::open` is first called.
    std::shared_ptr<Gradebook> gradebook;

private:
    void apply(const LabUpdate& labUpdate);

    LabStore store_;
    LabSettings settings_;
    std::map<std::string, Member> members_;
    std::shared_ptr<MachineSet> machines_;
    OpenConnections connections_;
    SerialQueue queue_;
};

}  // namespace steplab
