#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "server/refusal.hpp"
#include "server/store/database.hpp"
#include "server/tasks/fair_queue.hpp"
#include "server/tasks/shared_load.hpp"

namespace steplab {

/// The database on a thread of its own, so that no step waits for a disk. Payers take turns at it,
/// so only one payer's requests keep their order. Call it from the event loop.
class StoreThread {
public:
    struct Counters {
        std::uint64_t writes{};
        std::uint64_t writtenBytes{};
        std::uint64_t failures{};
    };
    /// It says how each owner's bytes have changed, and is empty if the lab's epoch has moved on.
    using Written = std::optional<StoredBytes>;

    StoreThread(EventLoop& loop, std::unique_ptr<Database> database);
    ~StoreThread() { stop(); }
    StoreThread(const StoreThread&) = delete;
    StoreThread& operator=(const StoreThread&) = delete;

    /// Calls `work` with the database on the store's thread. It may use the task's own variables.
    template <class Work, class Value = std::invoke_result_t<Work, Database&>::value_type>
    Task<OrRefusal<Value>> run(Work work) {
        Result<Value> result = fail("");
        Request request{.work = [&](Database& database) { result = work(database); }};
        co_await submit(request);
        if (!result) co_return refused(noteFailure(result.error(), "use"));
        co_return withStatus(503, std::move(result));
    }

    /// Small writes to one lab that wait together share a commit, so that the rate of writes is not
    /// bound by the rate of syncs. The first of them is then told the growth of all. No two writes
    /// that are under way may touch one record.
    Task<OrRefusal<Written>> write(LabEpoch labEpoch, std::vector<RecordChange> changes);
    /// Gives false when the lab's epoch has moved on.
    Task<OrRefusal<bool>> removeLab(LabEpoch labEpoch);

    /// Makes a small write, unless another has just been made.
    Task<OrRefusal<>> checkWritable();
    /// Says whether the latest write failed, or any request since.
    bool isFailing() const { return isFailing_; }
    const Counters& counters() const { return counters_; }
    std::size_t waiting() const { return waiting_; }

    /// Finishes what has been asked, and drops whatever is asked later.
    void stop();

private:
    /// It is a variable of the task that waits for it.
    struct Request {
        std::function<void(Database&)> work;  ///< It is empty for a write.
        LabEpoch labEpoch;
        std::vector<RecordChange> changes;
        std::size_t bytes{};
        Result<Written> written;
    };
    struct Waiting {
        Request* request;
        Resume resume;
    };

    Task<OrRefusal<>> probe();
    Task<> submit(Request& request);
    void noteWrite();
    Refusal noteFailure(const Error& error, std::string_view verb);

    void serve();
    void serveBatch(std::unique_lock<std::mutex>& lock);
    void commit(const std::vector<Waiting>& batch);

    // Only the loop's thread uses these.
    Counters counters_;
    EventLoop::Clock::time_point nextLog_;
    EventLoop::Clock::time_point lastWrite_;
    bool isFailing_{};
    bool isFailureLogged_{};

    // Both threads use these, under the mutex.
    std::mutex mutex_;
    std::condition_variable wakeUp_;
    FairQueue<Waiting> requests_;
    bool isStopping_{};
    std::atomic<std::size_t> waiting_;

    // Only the store's thread uses this.
    bool hasSpaceToReclaim_ = true;

    EventLoop& loop_;
    SharedLoad<OrRefusal<>> probes_{loop_};
    std::unique_ptr<Database> database_;
    std::thread thread_;
};

}  // namespace steplab
