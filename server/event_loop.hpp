#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace steplab {

/// The one thread that machines, labs and connections live on. A *turn* is one task or one I/O
/// handler. A *payer* is whoever work is done for, such as a member; payers get equal time on the
/// loop and on its workers. Tests turn the loop and the clock by hand.
class EventLoop {
public:
    using Clock = std::chrono::steady_clock;

    struct TurnCounts {
        std::chrono::microseconds longest{};
        std::uint64_t slow{};
    };

    virtual ~EventLoop() = default;

    /// Runs the task after the payer's earlier ones. Any thread may call this.
    virtual void postFor(const std::string& payer, std::function<void()> task) = 0;
    /// Posts a task of the daemon's own.
    void post(std::function<void()> task) { postFor({}, std::move(task)); }
    virtual void after(Clock::duration delay, std::function<void()> task) = 0;
    /// Runs `work` on another thread, after the payer's earlier work, and then posts `done`.
    virtual void runInBackground(const std::string& payer, std::function<void()> work,
                                 std::function<void()> done) = 0;
    virtual Clock::time_point now() const = 0;

    /// Says whether work that can be sliced should let others go first.
    virtual bool isTurnOver() const = 0;
    /// Says what this turn is for, in case it is logged as slow.
    virtual void nameTurn(std::string_view /*name*/) {}
    /// Gives the longest turn since the last call, and the slow turns since the start.
    virtual TurnCounts takeTurnCounts() { return {}; }

    /// Destroys plain data on a worker, since freeing many small parts takes long too.
    template <class T>
    void discard(const std::string& payer, T value) {
        const auto held = std::make_shared<std::optional<T>>(std::move(value));
        runInBackground(payer, [held] { held->reset(); }, [] {});
    }

    /// Holds a value that is discarded in that way, whichever way its holder ends.
    template <class T>
    using Discardable = std::unique_ptr<T, std::function<void(T*)>>;
    template <class T>
    Discardable<T> discardable(const std::string& payer, T value) {
        return {std::make_unique<T>(std::move(value)).release(),
                [this, payer](T* held) { discard(payer, std::unique_ptr<T>{held}); }};
    }

    /// Destroys a map or a set a slice at a time, for elements that must end on this thread.
    template <class Container>
    void discardInSlices(Container container) {
        if (container.empty()) return;
        post([this, rest = std::make_shared<Container>(std::move(container))] {
            do {
                rest->erase(rest->begin());
            } while (!rest->empty() && !isTurnOver());
            discardInSlices(std::move(*rest));
        });
    }
};

}  // namespace steplab
