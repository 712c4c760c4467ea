#include "server/store/store_thread.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "server/log.hpp"

namespace steplab {
namespace {

/// This many make the sync a small part of a commit, and still keep the commit short.
constexpr std::size_t maxBytesPerCommit = std::size_t{128} << 10U;
/// A full disk fails every write, and may be the disk that the log is on.
constexpr std::chrono::seconds failureLogPause{10};
/// A load balancer asks about once a second whether the store can be written.
constexpr std::chrono::seconds trustInLastWrite{1};

/// Many saves free a few bytes, and a busy store would otherwise cut its log after each of them.
constexpr std::chrono::seconds reclaimPause{2};

bool shrinks(const StoredBytes& growth) {
    return std::ranges::any_of(growth, [](const auto& owner) { return owner.second < 0; });
}

}  // namespace

StoreThread::StoreThread(EventLoop& loop, std::unique_ptr<Database> database)
    : loop_{loop}, database_{std::move(database)}, thread_{[this] { serve(); }} {}

Task<OrRefusal<StoreThread::Written>> StoreThread::write(LabEpoch labEpoch,
                                                         std::vector<RecordChange> changes) {
    Request request{.labEpoch = std::move(labEpoch), .changes = std::move(changes)};
    for (const RecordChange& change : request.changes) request.bytes += change.storedSize();
    ++counters_.writes;
    counters_.writtenBytes += request.bytes;
    co_await submit(request);
    if (!request.written) co_return refused(noteFailure(request.written.error(), "save to"));
    if (*request.written) noteWrite();
    co_return std::move(*request.written);
}

Task<OrRefusal<bool>> StoreThread::removeLab(LabEpoch labEpoch) {
    co_return co_await run([&](Database& database) {
        hasSpaceToReclaim_ = true;
        return database.removeLab(labEpoch);
    });
}

Task<OrRefusal<>> StoreThread::checkWritable() {
    if (!isFailing_ && loop_.now() - lastWrite_ < trustInLastWrite) co_return OrRefusal<>{};
    co_return co_await probes_.get("", probe());
}

Task<OrRefusal<>> StoreThread::probe() {
    // A value that is already there would not be written again.
    const RecordChange change =
        RecordChange::put("probe", "time", std::to_string(loop_.now().time_since_epoch().count()));
    const auto written =
        co_await run([&](Database& database) { return database.write(outsideLabs, {&change, 1}); });
    if (!written) co_return refused(written.error());
    noteWrite();
    co_return OrRefusal<>{};
}

void StoreThread::stop() {
    if (!thread_.joinable()) return;
    probes_.cancel();
    {
        const std::scoped_lock lock{mutex_};
        isStopping_ = true;
    }
    wakeUp_.notify_one();
    thread_.join();
    database_.reset();
}

Task<> StoreThread::submit(Request& request) {
    const TaskExecutor task = co_await thisTask;
    co_await suspend([&](Resume resume) {
        if (!thread_.joinable()) return;
        ++waiting_;
        {
            const std::scoped_lock lock{mutex_};
            requests_.push(task.activity().payer, {&request, std::move(resume)});
        }
        wakeUp_.notify_one();
    });
}

void StoreThread::noteWrite() {
    isFailing_ = false;
    lastWrite_ = loop_.now();
    if (std::exchange(isFailureLogged_, false)) log::info("the store can be written again");
}

Refusal StoreThread::noteFailure(const Error& error, std::string_view verb) {
    ++counters_.failures;
    isFailing_ = true;
    std::string message = fmt::format("the server could not {} its store: {}", verb, error.message);
    if (loop_.now() >= nextLog_) {
        nextLog_ = loop_.now() + failureLogPause;
        isFailureLogged_ = true;
        log::error(message);
    }
    return {503, std::move(message)};
}

void StoreThread::serve() {
    EventLoop::Clock::time_point nextReclaim;
    std::unique_lock lock{mutex_};
    while (requests_.hasReady() || !isStopping_) {
        if (requests_.hasReady()) {
            serveBatch(lock);
        } else if (!hasSpaceToReclaim_) {
            wakeUp_.wait(lock);
        } else if (EventLoop::Clock::now() < nextReclaim) {
            wakeUp_.wait_until(lock, nextReclaim);
        } else {
            lock.unlock();
            hasSpaceToReclaim_ = database_->reclaimSpace().value_or(false);
            if (!hasSpaceToReclaim_) nextReclaim = EventLoop::Clock::now() + reclaimPause;
            lock.lock();
        }
    }
}

void StoreThread::serveBatch(std::unique_lock<std::mutex>& lock) {
    auto [payer, waiting] = requests_.take();
    const Request& first = *waiting.request;
    std::vector<Waiting> batch;
    batch.push_back(std::move(waiting));
    std::size_t bytes = first.bytes;
    const auto joinsCommit = [&](const Waiting& next) {
        const Request& other = *next.request;
        const bool joins = !other.work && other.labEpoch == first.labEpoch &&
                           bytes + other.bytes <= maxBytesPerCommit;
        if (joins) bytes += other.bytes;
        return joins;
    };
    if (!first.work) requests_.takeAlong(payer, batch, joinsCommit);

    lock.unlock();
    const auto start = EventLoop::Clock::now();
    first.work ? first.work(*database_) : commit(batch);
    const auto cost = EventLoop::Clock::now() - start;
    waiting_ -= batch.size();
    for (const Waiting& served : batch) served.resume();
    lock.lock();
    requests_.finish(payer, cost);
}

void StoreThread::commit(const std::vector<Waiting>& batch) {
    std::vector<RecordChange> changes;
    for (const Waiting& each : batch) {
        std::ranges::move(std::exchange(each.request->changes, {}), std::back_inserter(changes));
    }
    Request& first = *batch.front().request;
    first.written = database_->write(first.labEpoch, changes);
    if (first.written && *first.written && shrinks(**first.written)) hasSpaceToReclaim_ = true;
    for (const Waiting& other : std::span{batch}.subspan(1)) {
        other.request->written = first.written.map(
            [](const Written& growth) { return growth ? Written{StoredBytes{}} : std::nullopt; });
    }
}

}  // namespace steplab
