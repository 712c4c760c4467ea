#include "server/store/serial_queue.hpp"

#include <deque>

namespace steplab {

/// The running task's `done` owns it. Tasks may therefore hold on to whatever holds the
/// `SerialQueue`.
struct SerialQueue::Tasks : std::enable_shared_from_this<Tasks> {
    std::deque<std::function<void(Done)>> waiting;
    bool isBusy{};
    bool isAdvancing{};

    /// This is a loop, so that tasks which finish at once do not nest.
    void advance() {
        if (isAdvancing) return;
        const auto self = shared_from_this();
        isAdvancing = true;
        while (!isBusy && !waiting.empty()) {
            const auto task = std::move(waiting.front());
            waiting.pop_front();
            isBusy = true;
            task([self] {
                self->isBusy = false;
                self->advance();
            });
        }
        isAdvancing = false;
    }
};

void SerialQueue::push(std::function<void(Done)> task) {
    std::shared_ptr<Tasks> tasks = tasks_.lock();
    if (!tasks) tasks_ = tasks = std::make_shared<Tasks>();
    tasks->waiting.push_back(std::move(task));
    tasks->advance();
}

bool SerialQueue::isIdle() const {
    const std::shared_ptr<Tasks> tasks = tasks_.lock();
    return !tasks || (!tasks->isBusy && tasks->waiting.empty());
}

}  // namespace steplab
