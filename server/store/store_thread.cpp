#include "server/store/store_thread.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/log.hpp"

namespace steplab {
namespace {

/// This many make the sync a small part of a commit, and still keep the commit short.
constexpr std::size_t maxWritesPerCommit = 128;
/// A full disk fails every write, and may be the disk that the log is on.
constexpr std::chrono::seconds failureLogPause{10};

bool erasesPrefix(const std::vector<RecordChange>& changes) {
    return std::ranges::count(changes, RecordChange::Action::erasePrefix, &RecordChange::action) !=
           0;
}

}  // namespace

StoreThread::StoreThread(EventLoop& loop, std::unique_ptr<Database> database)
    : loop_{loop}, database_{std::move(database)}, thread_{[this] { serve(); }} {}

StoreThread::~StoreThread() {
    stop();
}

void StoreThread::write(LabEpoch labEpoch, std::vector<RecordChange> changes, Reply<bool> reply) {
    ++counters_.writes;
    auto written = std::make_shared<Result<bool>>();
    submit({.labEpoch = std::move(labEpoch), .changes = std::move(changes), .written = written},
           [this, reply, written] { reply(reportFailure(*written, "save to")); });
}

void StoreThread::stop() {
    if (!thread_.joinable()) return;
    {
        const std::scoped_lock lock{mutex_};
        isStopping_ = true;
    }
    wakeUp_.notify_one();
    thread_.join();
    database_.reset();
    std::exchange(completions_, {}).clear();
}

std::string StoreThread::noteFailure(const Error& error, std::string_view verb) {
    ++counters_.failures;
    std::string message = fmt::format("the server could not {} its store: {}", verb, error.message);
    if (loop_.now() >= nextLog_) {
        nextLog_ = loop_.now() + failureLogPause;
        log::error(message);
    }
    return message;
}

void StoreThread::submit(Request request, std::function<void()> completion) {
    if (!thread_.joinable()) return;
    request.id = ++lastId_;
    completions_[request.id] = std::move(completion);
    {
        const std::scoped_lock lock{mutex_};
        requests_.push_back(std::move(request));
    }
    wakeUp_.notify_one();
}

void StoreThread::serve() {
    for (std::vector<Request> batch = nextBatch(); !batch.empty(); batch = nextBatch()) {
        if (batch.front().work) {
            batch.front().work(*database_);
        } else {
            commit(batch);
        }
        for (const Request& request : batch) {
            loop_.post([weak = weak_from_this(), id = request.id] {
                if (const auto self = weak.lock()) self->complete(id);
            });
        }
    }
}

/// Takes the next request and, if it is a write, the later writes to the same lab and epoch that
/// can join it.
std::vector<StoreThread::Request> StoreThread::nextBatch() {
    std::unique_lock lock{mutex_};
    wakeUp_.wait(lock, [this] { return isStopping_ || !requests_.empty(); });
    std::vector<Request> batch;
    for (auto request = requests_.begin();
         request != requests_.end() && batch.size() < maxWritesPerCommit;) {
        const bool standsAlone = request->work || erasesPrefix(request->changes);
        if (standsAlone && !batch.empty()) break;
        if (!batch.empty() && request->labEpoch != batch.front().labEpoch) {
            ++request;
            continue;
        }
        batch.push_back(std::move(*request));
        request = requests_.erase(request);
        if (standsAlone) break;
    }
    return batch;
}

void StoreThread::commit(std::vector<Request>& writes) {
    std::map<std::pair<std::string, bool>, RecordChange*> latest;
    for (Request& request : writes) {
        for (RecordChange& change : request.changes) {
            latest[{change.path(), change.action == RecordChange::Action::erasePrefix}] = &change;
        }
    }
    std::vector<RecordChange> changes;
    for (const auto& [path, change] : latest) {
        if (change->encode) change->value = change->encode();
        changes.push_back(std::move(*change));
    }
    const Result<bool> written = database_->write(writes.front().labEpoch, changes);
    for (Request& request : writes) *request.written = written;
}

void StoreThread::complete(std::uint64_t id) {
    if (auto completion = completions_.extract(id)) completion.mapped()();
}

}  // namespace steplab
