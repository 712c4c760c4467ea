#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/labs/lab.hpp"
#include "server/labs/lab_records.hpp"
#include "server/service_context.hpp"
#include "server/store/store_thread.hpp"

namespace steplab {

using LabPtr = std::shared_ptr<Lab>;

/// The labs that this daemon holds. It takes one when it is first asked for, and lets go of it when
/// it has long been unused or another daemon has taken it.
class LabDirectory : public std::enable_shared_from_this<LabDirectory> {
public:
    LabDirectory(std::shared_ptr<ServiceContext> context, std::shared_ptr<StoreThread> store);

    /// Replies with null when there is no such lab.
    void open(const std::string& id, Reply<LabPtr> reply);
    std::size_t heldCount() const { return held_.size(); }

    /// These two take no lab, so any daemon of a cluster may do them.
    void create(const std::string& id, const LabUpdate& initial, Reply<> reply);
    void list(Reply<std::vector<LabListing>> reply);

    void remove(const LabPtr& lab, Reply<> reply);

    /// Queues all that is unsaved, and forgets the labs.
    void shutDown();

private:
    struct Held {
        LabPtr lab;
        EventLoop::Clock::time_point lastUse;
    };

    LabPtr keep(StoredLab stored);
    void release(const LabEpoch& labEpoch, const std::string& reason);
    void scheduleCheck();
    void checkEpochs();
    void dropUnused();

    std::shared_ptr<ServiceContext> context_;
    std::shared_ptr<StoreThread> store_;
    std::map<std::string, Held> held_;
    std::map<std::string, std::vector<Reply<LabPtr>>> loading_;
    bool isCheckDue_{};
};

}  // namespace steplab
