#include "server/machines/metered_machine.hpp"

#include <fmt/format.h>

#include "core/debug/footprint.hpp"
#include "server/log.hpp"

namespace steplab {
namespace {

/// Measuring costs less than a slice, and this many slices add only a few megabytes of snapshots.
constexpr std::uint64_t slicesPerMeasurement = 256;

}  // namespace

MeteredMachine::MeteredMachine(Options options, RoomToWake room, Machine machine,
                               std::function<void()> onChange)
    : LiveMachine{options.context->scheduler, options.payer, std::move(machine),
                  std::move(onChange)},
      options_{std::move(options)},
      room_{std::move(room)} {
    measure();
}

MeteredMachine::~MeteredMachine() {
    discardProgram(options_.context->loop, options_.payer, debugger().machine().sharedProgram());
}

void MeteredMachine::measure() {
    room_.memory.force(footprint(debugger()));
}

OrRefusal<> MeteredMachine::checkRoomFor(const Machine& other) const {
    const std::uint64_t bytes = footprint(other);
    if (bytes <= room_.memory.size()) return {};
    return room_.memory.checkRoom(bytes - room_.memory.size());
}

void MeteredMachine::replace(const steplab::Client* by, Machine machine) {
    std::shared_ptr<const Program> old = debugger().machine().sharedProgram();
    debugger().replace(by, std::move(machine));
    discardProgram(options_.context->loop, options_.payer, std::move(old));
    measure();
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
        const OrRefusal<> room = room_.memory.resize(footprint(debugger()));
        if (room) return;
        measure();
        debugger().pause(fmt::format("Paused: {}.", room.error().message));
    }
}

void discardProgram(EventLoop& loop, const std::string& payer,
                    std::shared_ptr<const Program> program) {
    if (program->text().size() <= Worker::quickBytes) return;
    // Others may hold the program until this turn is over.
    loop.postFor(payer, [&loop, payer, program = std::move(program)]() mutable {
        loop.discard(payer, std::move(program));
    });
}

}  // namespace steplab
