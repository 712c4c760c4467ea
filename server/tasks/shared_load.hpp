#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/tasks/task.hpp"

namespace steplab {

/// Loads a thing once for all who ask for it meanwhile. The load belongs to none of its waiters, so
/// one that is cancelled does not strand the others.
template <class T>
class SharedLoad {
public:
    explicit SharedLoad(EventLoop& loop) : tasks_{loop} {}

    void cancel() { tasks_.cancel(); }

    /// Starts `load`, unless one with the same key is under way, and gives a copy of the result.
    Task<T> get(std::string key, Task<T> load) {
        const TaskExecutor waiter = co_await thisTask;
        const auto [entry, isFirst] = loads_.try_emplace(key);
        Load& shared = entry->second;
        if (isFirst) tasks_.spawn(waiter.activity(), finish(key, std::move(load)));
        const std::shared_ptr<const Returned<T>> returned = shared.returned;
        co_await suspend([&](Resume resume) { shared.waiters.push_back(std::move(resume)); });
        co_return Returned<T>{*returned}.take();
    }

private:
    struct Load {
        std::shared_ptr<Returned<T>> returned = std::make_shared<Returned<T>>();
        std::vector<Resume> waiters;
    };

    Task<> finish(std::string key, Task<T> load) {
        Returned<T> returned;
        try {
            returned.value.emplace(co_await std::move(load));
        } catch (...) {
            returned.error = std::current_exception();
        }
        const auto done = loads_.extract(key);
        *done.mapped().returned = std::move(returned);
        for (const Resume& resume : done.mapped().waiters) resume();
    }

    std::map<std::string, Load> loads_;
    TaskGroup tasks_;
};

}  // namespace steplab
