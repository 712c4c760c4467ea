#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>

namespace steplab {

/// Work that is done a short slice at a time.
class Runnable {
public:
    /// All the work of one `group`, such as one member's machines, takes turns as if it were one.
    explicit Runnable(std::string group) : group_{std::move(group)} {}
    virtual ~Runnable() = default;

    virtual bool hasWork() const = 0;
    virtual void runSlice() = 0;
    /// Drops the work after a slice has thrown. It must not throw in its turn.
    virtual void abortWork(const std::string& cause) = 0;

private:
    friend class Scheduler;

    std::string group_;
    bool isScheduled_{};
};

/// Runs one slice in each task that it posts, so that a request waits for one slice at most,
/// however many programs spin.
class Scheduler {
public:
    using Task = std::function<void()>;
    /// It gives any time that changes fast.
    using Clock = std::function<std::uint64_t()>;

    /// `post` must run a task later, on this thread, and not after the scheduler is destroyed.
    explicit Scheduler(std::function<void(Task)> post, Clock clock = {})
        : post_{std::move(post)}, clock_{std::move(clock)} {}

    /// New work gets its first slice ahead of programs that spin. A step needs no more than that.
    void wake(const std::shared_ptr<Runnable>& runnable);
    /// Runs the task between two slices.
    void post(Task task) { post_(std::move(task)); }

    /// It may be empty. Debuggers time a user's keys by it.
    const Clock& clock() const { return clock_; }
    std::uint64_t slicesRun() const { return slicesRun_; }
    std::size_t scheduledCount() const;

private:
    void postTurn();
    void takeTurn();
    std::weak_ptr<Runnable> next();

    std::function<void(Task)> post_;
    Clock clock_;
    std::deque<std::weak_ptr<Runnable>> justWoken_;
    std::deque<std::string> turnOrder_;  ///< The keys of `groups_`.
    std::map<std::string, std::deque<std::weak_ptr<Runnable>>> groups_;
    unsigned wokenInARow_{};
    std::uint64_t slicesRun_{};
    bool isPosted_{};
};

}  // namespace steplab
