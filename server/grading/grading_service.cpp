#include "server/grading/grading_service.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace steplab {
namespace {

/// This many cover the exercises that all of a daemon's labs work on in a week. Together they may
/// also hold no more answers than one exercise may.
constexpr std::size_t maxKeptKeys = 64;

std::string gradingOwner(const Exchange& exchange) {
    return exchange.lab->id() + "/" + exchange.who.id;
}

}  // namespace

GradingService::GradingService(EventLoop& loop, GradingPool::Options options)
    : loop_{loop}, pool_{options} {}

/// The reply is moved, not copied, so that what it holds is also destroyed on the loop.
template <class T>
Reply<T> GradingService::onLoop(Reply<T> reply) {
    const auto held = std::make_shared<Reply<T>>(whileAlive(std::move(reply)));
    return [&loop = loop_, held](Result<T> result) {
        std::function<void()> task = [reply = std::exchange(*held, nullptr),
                                      result = std::move(result)] { reply(result); };
        loop.post(std::exchange(task, nullptr));
    };
}

void GradingService::enqueue(const ExchangePtr& exchange, std::function<void()> start) {
    const std::string owner = gradingOwner(*exchange);
    auto& queue = queues_[owner];
    if (queue.size() >= maxWaiting) {
        return exchange->refuse(
            429, fmt::format("{} of your checks are waiting; let them finish first", maxWaiting));
    }

    const auto startNext = whileAlive([this, owner] {
        auto& waiting = queues_.at(owner);
        waiting.pop_front();
        if (waiting.empty()) {
            queues_.erase(owner);
        } else {
            std::exchange(waiting.front(), nullptr)();
        }
    });
    exchange->respond = [respond = std::move(exchange->respond), startNext](HttpResponse response) {
        respond(std::move(response));
        startNext();
    };
    queue.push_back(std::move(start));
    if (queue.size() == 1) std::exchange(queue.front(), nullptr)();
}

void GradingService::makeKey(const Exchange& asker, std::function<Result<grading::Exercise>()> load,
                             Reply<AnswerKeyPtr> reply) {
    pool_.submit(gradingOwner(asker), answerKeyRequest(std::move(load), onLoop(std::move(reply))));
}

void GradingService::grade(const Exchange& asker, AnswerKeyPtr key, std::string path,
                           std::string source, Reply<grading::Report> reply) {
    auto load = [key, path = std::move(path), source = std::move(source)] {
        return grading::loadSubmission(*key->exercise, path, source);
    };
    pool_.submit(gradingOwner(asker),
                 submissionRequest(std::move(key), std::move(load), onLoop(std::move(reply))));
}

void GradingService::findKey(const std::string& version,
                             const std::function<void(Reply<AnswerKeyPtr>)>& make,
                             Reply<AnswerKeyPtr> reply) {
    const auto kept = std::ranges::find(keys_, version, &decltype(keys_)::value_type::first);
    if (kept != keys_.end()) {
        keys_.splice(keys_.begin(), keys_, kept);
        return reply(kept->second);
    }

    auto& waiting = awaitedKeys_[version];
    waiting.push_back(std::move(reply));
    if (waiting.size() > 1) return;
    make(whileAlive([this, version](const Result<AnswerKeyPtr>& key) {
        if (key) keepKey(version, *key);
        const auto waiters = awaitedKeys_.extract(version);
        for (const auto& waiter : waiters.mapped()) waiter(key);
    }));
}

void GradingService::keepKey(const std::string& version, AnswerKeyPtr key) {
    keys_.remove_if([&](const auto& kept) { return kept.first == version; });
    keys_.emplace_front(version, std::move(key));
    std::size_t words = 0;
    std::size_t count = 0;
    keys_.remove_if([&](const auto& kept) {
        words += kept.second->words;
        return ++count > maxKeptKeys || words > grading::maxAnswerWords;
    });
}

}  // namespace steplab
