#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/labs/lab.hpp"
#include "server/labs/lab_records.hpp"
#include "server/machines/machine_set.hpp"
#include "server/service_context.hpp"
#include "server/store/store_thread.hpp"
#include "server/tasks/shared_load.hpp"

namespace steplab {

/// The labs that this daemon holds. It takes one when it is first asked for, and lets go of it when
/// it has long been unused or another daemon has taken it. In a cluster, the stored machines
/// outside labs pass between daemons in the same way.
class LabDirectory : public std::enable_shared_from_this<LabDirectory> {
public:
    LabDirectory(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store,
                 bool isInCluster);

    /// Gives null when there is no such lab.
    Task<OrRefusal<LabPtr>> open(std::string id);
    std::size_t heldCount() const { return held_.size(); }

    MachineSet& machinesOutsideLabs() { return outside_; }
    /// Makes sure that `machinesOutsideLabs` has the stored ones.
    Task<OrRefusal<>> openOutside();

    /// These two take no lab, so any daemon of a cluster may do them.
    Task<OrRefusal<>> create(std::string id, LabUpdate initial);
    Task<OrRefusal<std::vector<LabListing>>> list();

    Task<OrRefusal<>> remove(const SerialQueue::Ticket& ticket, LabPtr lab);

    /// Saves every machine, and gives a line for each that could not be saved.
    Task<std::vector<std::string>> saveAll();
    /// Forgets the labs, and ends the directory's tasks.
    void shutDown();

private:
    struct Held {
        LabPtr lab;
        EventLoop::Clock::time_point lastUse;
    };

    Task<OrRefusal<LabPtr>> load(std::string id);
    Task<OrRefusal<LabPtr>> loadOutside();
    /// Gives null when there is no such lab.
    Task<OrRefusal<std::shared_ptr<LabStore>>> take(std::string id);
    void release(const LabStore& store, const std::string& reason);

    void startWatching();
    Task<> watch();
    Task<> releaseLost();
    Task<> dropUnused();

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<StoreThread> store_;
    bool isInCluster_;
    std::map<std::string, Held> held_;
    MachineSet outside_;
    /// It is null unless this daemon has taken the machines outside labs from a cluster.
    std::shared_ptr<LabStore> outsideStore_;
    SharedLoad<OrRefusal<LabPtr>> loads_;
    TaskGroup tasks_;
    bool isWatching_{};
};

}  // namespace steplab
