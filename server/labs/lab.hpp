#pragma once

// A *lab* is a class: its members, their machines and its exercises. A daemon *holds* the labs in
// its `LabDirectory`, and only the holder may write to a lab. Every caller passes the `Gate`, which
// turns a token into an identity; access.hpp says which machines that may reach. A debugger then
// works through a `ConnectionHost`. To *evict* a connection is to close it because its token or its
// lab has ended. Settings and members change only through `Lab::update`.

#include <any>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

#include "server/labs/member.hpp"
#include "server/store/lab_store.hpp"
#include "server/store/serial_queue.hpp"

namespace steplab {

class MachineSet;
class OpenConnections;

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
    ~Lab();
    Lab(const Lab&) = delete;
    Lab& operator=(const Lab&) = delete;

    const std::string& id() const { return store_.labEpoch().lab; }
    const LabSettings& settings() const { return settings_; }
    const LabStore& store() const { return store_; }
    MachineSet& machines() const { return *machines_; }
    OpenConnections& connections() const { return *connections_; }

    /// The key is the member's id.
    const std::map<std::string, Member>& members() const { return members_; }
    const Member* findMember(const std::string& id) const;

    /// Updates are made one at a time, and each shows only once it is on disk. One that takes a
    /// token away ends that token's connections.
    void update(MakeUpdate makeUpdate, Reply<> reply);

    /// Gives the state that a feature, such as the gradebook, keeps while this daemon holds the
    /// lab.
    template <class T>
    T& featureState() {
        std::any& slot = featureStates_[typeid(T)];
        if (!slot.has_value()) slot = std::make_shared<T>();
        return *std::any_cast<std::shared_ptr<T>&>(slot);
    }

private:
    void apply(const LabUpdate& labUpdate);

    LabStore store_;
    LabSettings settings_;
    std::map<std::string, Member> members_;
    std::shared_ptr<MachineSet> machines_;
    std::unique_ptr<OpenConnections> connections_;
    SerialQueue queue_;
    std::map<std::type_index, std::any> featureStates_;
};

}  // namespace steplab
