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
    };

    MeteredMachine(Options options, RoomToWake room, Machine machine,
                   std::function<void()> onChange);
    ~MeteredMachine() override;

    /// Counts the memory as it is now, since a history grows.
    void measure();
    /// Refuses a program that the owner's memory has no room for in place of this one.
    OrRefusal<> checkRoomFor(const Machine& other) const;
    void replace(const steplab::Client* by, Machine machine);

    void runSlice() override;
    void abortWork(const std::string& cause) override;

private:
    void notify(const Event& event) override;
    void enforceQuotas();

    Options options_;
    RoomToWake room_;
    std::uint64_t runBytes_{};
    std::uint64_t runSlices_{};
    EventLoop::Clock::duration runTime_{};
};

/// Lets go of a program, and has a worker free it if it is a large one that nobody else holds.
void discardProgram(EventLoop& loop, const std::string& payer,
                    std::shared_ptr<const Program> program);

}  // namespace steplab
