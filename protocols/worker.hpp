#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace steplab {

/// Does what takes too long for the thread that all clients share, such as assembling a large file.
class Worker {
public:
    /// This much is parsed or assembled within a millisecond, and need not wait behind larger work.
    static constexpr std::size_t quickBytes = 4096;
    /// This many rows of an answer, such as variables or instructions, take about as long to make.
    static constexpr std::size_t quickRows = 512;

    virtual ~Worker() = default;

    /// `work` may run on another thread, so it must hold only data that is its own. `done` follows
    /// on this thread, perhaps before the call returns, unless its caller has ended by then.
    virtual void runInBackground(std::function<void()> work, std::function<void()> done) = 0;

    /// Calls `runInBackground`, and gives `done` what `work` returns. What `work` throws is thrown
    /// again on this thread.
    template <class Work, class Done>
    void offload(Work work, Done done) {
        struct ValueOrException {
            std::optional<decltype(work())> value;
            std::exception_ptr error;
        };
        const auto returned = std::make_shared<ValueOrException>();
        runInBackground(
            [returned, work = std::move(work)] {
                try {
                    returned->value.emplace(work());
                } catch (...) {
                    returned->error = std::current_exception();
                }
            },
            [returned, done = std::move(done)] {
                if (returned->error) std::rethrow_exception(returned->error);
                done(std::move(*returned->value));
            });
    }

    /// Does quick work at once, and offloads the rest. What `work` has captured is then destroyed
    /// in the background too.
    template <class Work, class Done>
    void compute(bool isQuick, Work work, Done done) {
        if (isQuick) return done(work());
        const auto held =
            std::make_shared<std::unique_ptr<Work>>(std::make_unique<Work>(std::move(work)));
        offload([held] { return (*std::exchange(*held, nullptr))(); }, std::move(done));
    }

    /// Destroys a value in the background, since freeing many small parts takes long too.
    template <class T>
    void discard(T value) {
        const auto held = std::make_shared<std::optional<T>>(std::move(value));
        runInBackground([held] { held->reset(); }, [] {});
    }
};

}  // namespace steplab
