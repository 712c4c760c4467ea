#pragma once

#include <deque>
#include <list>
#include <map>
#include <memory>
#include <string>

#include "server/api/routes.hpp"
#include "server/event_loop.hpp"
#include "server/grading/grading_pool.hpp"

namespace steplab {

/// Lets the event loop grade: background threads do the work, and the replies come back on the
/// loop. No reply comes once this is gone.
class GradingService {
public:
    /// This is enough for an impatient second click.
    static constexpr std::size_t maxWaiting = 4;

    GradingService(EventLoop& loop, GradingPool::Options options);

    /// Starts a request once its caller's earlier ones are answered, or refuses it.
    void enqueue(const ExchangePtr& exchange, std::function<void()> start);

    void makeKey(const Exchange& asker, std::function<Result<grading::Exercise>()> load,
                 Reply<AnswerKeyPtr> reply);
    void grade(const Exchange& asker, AnswerKeyPtr key, std::string path, std::string source,
               Reply<grading::Report> reply);

    /// Finds the answer key of one version of an exercise. `make` is called only if it is neither
    /// at hand nor being made, so the references run once for the whole class.
    void findKey(const std::string& version, const std::function<void(Reply<AnswerKeyPtr>)>& make,
                 Reply<AnswerKeyPtr> reply);
    void keepKey(const std::string& version, AnswerKeyPtr key);

    /// Wraps a callback so that it does nothing once this service is gone.
    template <class Callback>
    auto whileAlive(Callback callback) const {
        return [life = std::weak_ptr{life_}, callback = std::move(callback)](auto... arguments) {
            if (!life.expired()) callback(std::move(arguments)...);
        };
    }

private:
    template <class T>
    Reply<T> onLoop(Reply<T> reply);

    EventLoop& loop_;
    std::shared_ptr<const bool> life_ = std::make_shared<const bool>();
    /// In each, the first has started.
    std::map<std::string, std::deque<std::function<void()>>> queues_;
    /// The one used last comes first.
    std::list<std::pair<std::string, AnswerKeyPtr>> keys_;
    std::map<std::string, std::vector<Reply<AnswerKeyPtr>>> awaitedKeys_;
    GradingPool pool_;
};

}  // namespace steplab
