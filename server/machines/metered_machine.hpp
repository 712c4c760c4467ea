#pragma once

#include <functional>
#include <memory>

#include "server/host/hosted_machine.hpp"
#include "server/service_context.hpp"

namespace steplab {

/// What a machine needs in order to be awake. It is claimed before the machine is.
struct RoomToWake {
    Reservation place;  ///< One of the daemon's awake machines.
    Reservation memory;
};

/// A live machine that counts against its owner's memory and, in a lab, pauses a run that goes past
/// a quota.
class MeteredMachine final : public LiveMachine {
public:
    struct Options {
        std::shared_ptr<ServiceContext> context;
        std::string payer;
        bool hasRunQuotas{};
        /// Says whether the store has room for this many more bytes of history.
        std::function<OrRefusal<>(std::size_t bytes)> checkStore;
    };

    MeteredMachine(Options options, RoomToWake room, Machine machine,
                   std::function<void()> onChange);

    /// Counts the memory as it is now, with what its saves keep beside it.
    void measure(std::size_t bytesForSaving);
    /// Refuses a program that the owner's memory has no room for in place of this one.
    OrRefusal<> checkRoomFor(const Machine& other) const;

    void runSlice() override;
    void abortWork(const std::string& cause) override;

private:
    void notify(const Event& event) override;
    std::uint64_t bytesHeld();
    Result<> admitChange(std::size_t values);
    void enforceQuotas();

    Options options_;
    RoomToWake room_;
    std::size_t bytesForSaving_{};
    std::uint64_t runBytes_{};
    std::uint64_t runSlices_{};
    EventLoop::Clock::duration runTime_{};
};

}  // namespace steplab
