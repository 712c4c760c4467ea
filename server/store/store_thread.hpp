#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "protocols/host.hpp"
#include "server/event_loop.hpp"
#include "server/store/database.hpp"

namespace steplab {

/// The database on a thread of its own, so that no step waits for a disk. Call it from the event
/// loop, which is also where replies are made and destroyed.
class StoreThread : public std::enable_shared_from_this<StoreThread> {
public:
    struct Counters {
        std::uint64_t writes{};
        std::uint64_t failures{};
    };

    StoreThread(EventLoop& loop, std::unique_ptr<Database> database);
    ~StoreThread();
    StoreThread(const StoreThread&) = delete;
    StoreThread& operator=(const StoreThread&) = delete;

    /// The request runs on the store's thread, after all that was asked before. It must hold only
    /// data.
    template <class T>
    void run(std::function<Result<T>(Database&)> request, Reply<T> reply) {
        auto result = std::make_shared<Result<T>>();
        submit({.work = [request, result](Database& database) { *result = request(database); }},
               [this, reply, result] { reply(reportFailure(std::move(*result), "use")); });
    }

    /// Writes to one lab that wait together share a commit, so that the rate of writes is not bound
    /// by the rate of syncs. The reply is false when the lab's epoch has moved on.
    void write(LabEpoch labEpoch, std::vector<RecordChange> changes, Reply<bool> reply);

    /// Waits for what has been asked. No more replies are made.
    void stop();

    const Counters& counters() const { return counters_; }
    std::size_t waiting() const { return completions_.size(); }

private:
    struct Request {
        std::function<void(Database&)> work;  ///< It is empty for a write.
        LabEpoch labEpoch;
        std::vector<RecordChange> changes;
        std::shared_ptr<Result<bool>> written;
        std::uint64_t id{};
    };

    template <class T>
    Result<T> reportFailure(Result<T> result, std::string_view verb) {
        if (!result) return fail(noteFailure(result.error(), verb));
        return result;
    }
    std::string noteFailure(const Error& error, std::string_view verb);

    void submit(Request request, std::function<void()> completion);
    void serve();
    std::vector<Request> nextBatch();
    void commit(std::vector<Request>& writes);
    void complete(std::uint64_t id);

    // Only the loop's thread uses these.
    std::map<std::uint64_t, std::function<void()>> completions_;
    std::uint64_t lastId_{};
    Counters counters_;
    EventLoop::Clock::time_point nextLog_;

    // Both threads use these, under the mutex.
    std::mutex mutex_;
    std::condition_variable wakeUp_;
    std::deque<Request> requests_;
    bool isStopping_{};

    EventLoop& loop_;
    std::unique_ptr<Database> database_;
    std::thread thread_;
};

}  // namespace steplab
