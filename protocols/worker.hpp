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

    virtual ~Worker() = default;

    /// `work` may run on another thread, so it must hold only data that is its own. `done` follows
    /// on this thread, perhaps before the call returns, unless its caller has ended by then.
    virtual void runApart(std::function<void()> work, std::function<void()> done) = 0;

    /// As `runApart`, and `done` gets what `work` returns. What `work` throws is thrown here.
    template <class Work, class Done>
    void offload(Work work, Done done) {
        struct Outcome {
            std::optional<decltype(work())> value;
            std::exception_ptr error;
        };
        const auto outcome = std::make_shared<Outcome>();
        runApart(
            [outcome, work = std::move(work)] {
                try {
                    outcome->value.emplace(work());
                } catch (...) {
                    outcome->error = std::current_exception();
                }
            },
            [outcome, done = std::move(done)] {
                if (outcome->error) std::rethrow_exception(outcome->error);
                done(std::move(*outcome->value));
            });
    }

    /// For work whose cost is that of reading `input`.
    template <class Work, class Done>
    void process(std::string input, Work work, Done done) {
        if (input.size() <= quickBytes) return done(work(input));
        offload([input = std::move(input), work = std::move(work)] { return work(input); },
                std::move(done));
    }
};

}  // namespace steplab
