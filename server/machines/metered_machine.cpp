#include "server/machines/metered_machine.hpp"

#include <fmt/format.h>

#include "core/debug/footprint.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// Measuring costs less than a slice, and this many slices add only a few megabytes of snapshots.
constexpr std::uint64_t slicesPerMeasurement = 256;

/// An entry of the journal takes at most this much in the store.
constexpr std::size_t storedBytesPerEntry = 16;

}  // namespace

MeteredMachine::MeteredMachine(Options options, RoomToWake room, Machine machine,
                               std::function<void()> onChange)
    : LiveMachine{options.context->scheduler, options.payer, std::move(machine),
                  std::move(onChange)},
      options_{std::move(options)},
      room_{std::move(room)} {
    debugger().disposeWith([&loop = options_.context->loop, payer = options_.payer](Machine old) {
        loop.discard(payer, std::move(old));
    });
    debugger().limitChanges(std::bind_front(&MeteredMachine::admitChange, this));
    measure(0);
}

void MeteredMachine::measure(std::size_t bytesForSaving) {
    bytesForSaving_ = bytesForSaving;
    room_.memory.force(bytesHeld());
}

std::uint64_t MeteredMachine::bytesHeld() {
    return footprint(debugger()) + bytesForSaving_;
}

/// A change that has been made must be saved, so the quotas are checked before it is.
Result<> MeteredMachine::admitChange(std::size_t values) {
    // A save keeps a copy of the journal.
    return withoutStatus(options_.checkStore(values * storedBytesPerEntry).and_then([&] {
        return room_.memory.checkRoom(2 * values * sizeof(Edit));
    }));
}

OrRefusal<> MeteredMachine::checkRoomFor(const Machine& other) const {
    const std::uint64_t bytes = footprint(other);
    if (bytes <= room_.memory.size()) return {};
    return room_.memory.checkRoom(bytes - room_.memory.size());
}

void MeteredMachine::runSlice() {
    const EventLoop& loop = options_.context->loop;
    const auto start = loop.now();
    LiveMachine::runSlice();
    runTime_ += loop.now() - start;
    if (options_.hasRunQuotas && debugger().status() == Debugger::Status::running) enforceQuotas();
}

void MeteredMachine::abortWork(const std::string& cause) {
    log::error("a machine was stopped by an internal error: " + cause);
    LiveMachine::abortWork(cause);
}

void MeteredMachine::notify(const Event& event) {
    if (const auto* output = std::get_if<event::Output>(&event)) runBytes_ += output->text.size();
    if (std::holds_alternative<event::Resumed>(event)) {
        runBytes_ = runSlices_ = 0;
        runTime_ = {};
    }
    if (std::holds_alternative<event::Replaced>(event)) measure(bytesForSaving_);
    LiveMachine::notify(event);
}

void MeteredMachine::enforceQuotas() {
    const Quotas& quotas = options_.context->quotas;
    if (runBytes_ > quotas.outputPerRun) {
        debugger().pause(
            fmt::format("Paused: this run has printed more than the lab's quota of {} bytes. "
                        "You can continue.",
                        quotas.outputPerRun));
    } else if (runTime_ > std::chrono::seconds{quotas.cpuSecondsPerRun}) {
        debugger().pause(fmt::format(
            "Paused: this run has used the lab's quota of {} s of CPU time. You can continue.",
            quotas.cpuSecondsPerRun));
    } else if (++runSlices_ % slicesPerMeasurement == 0) {
        const OrRefusal<> room = room_.memory.resize(bytesHeld());
        if (room) return;
        measure(bytesForSaving_);
        debugger().pause(fmt::format(
            "Paused: {}. A restart frees the memory of this run's history.", room.error().message));
    }
}

}  // namespace steplab
