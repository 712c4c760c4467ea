#pragma once

#include <functional>
#include <memory>

namespace steplab {

/// Runs tasks that wait for the store one after another, so that each sees what the last one did.
class SerialQueue {
public:
    /// The task calls `done` once. If it drops it instead, as at shutdown, the waiting tasks are
    /// dropped too.
    using Done = std::function<void()>;

    void push(std::function<void(Done done)> task);
    bool isIdle() const;

private:
    struct Tasks;

    std::weak_ptr<Tasks> tasks_;
};

}  // namespace steplab
