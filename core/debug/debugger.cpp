#include "core/debug/debugger.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include "core/debug/armed_traps.hpp"
#include "core/debug/faults.hpp"
#include "core/debug/run_loop.hpp"

namespace steplab {
namespace {

/// Gives a stop to a machine whose last one no one saw, such as one that has just been loaded.
Stop inferredStop(const Machine& machine) {
    if (machine.state().processor.halted) return haltStop(machine);
    return {.reason = machine.state().step() == Step{} ? Stop::Reason::entry : Stop::Reason::pause};
}

}  // namespace

Debugger::Debugger(Machine machine, std::function<void()> onWork)
    : machine_{std::move(machine)},
      onWork_{std::move(onWork)},
      formatter_{machine_.isa(), machine_.setup().io},
      lastStop_{inferredStop(machine_)} {}

Debugger::~Debugger() {
    if (!dispose_) return;
    // These refer to the machine.
    searches_.clear();
    slowedRun_.reset();
    motion_.reset();
    traps_.reset();
    dispose_(std::move(machine_));
}

Debugger::Status Debugger::status() const {
    if (!motion_) return Status::stopped;
    return waitingForInput_ ? Status::waitingForInput : Status::running;
}

void Debugger::attach(Client& client, std::string name) {
    const bool isVisible = !name.empty();
    subscribers_.add(client, std::move(name));
    if (isVisible) subscribers_.post(event::Presence{});
    subscribers_.deliver();
}

void Debugger::detach(Client& client) {
    const std::vector<std::string> namesBefore = clientNames();
    subscribers_.remove(client);
    std::erase_if(searches_, [&](const PendingSearch& each) { return each.asker == &client; });
    if (slowedRunOwner_ == &client) slowedRun_.reset();
    if (motionOwner_ == &client) {
        motionOwner_ = nullptr;
        finish({.reason = Stop::Reason::pause});
    }
    // An idle machine should take little memory.
    if (!motion_ && !slowedRun_) traps_.reset();
    if (clientNames() != namesBefore) subscribers_.post(event::Presence{});
    subscribers_.deliver();
}

void Debugger::resume(Client& by, Goal goal) {
    motion_ = std::move(slowedRun_);
    if (!motion_ || !goal.isSlowed || slowedRunOwner_ != &by) {
        motion_ = beginMotion(by.rules(), goal);
    }
    isSlowed_ = goal.isSlowed;
    motionOwner_ = &by;
    waitingForInput_ = false;
    subscribers_.post(event::Resumed{&by});
    onWork_();
    subscribers_.deliver();
}

std::unique_ptr<Motion> Debugger::beginMotion(StopRules& rules, Goal goal) {
    if (!traps_) {
        traps_ = std::make_unique<ArmedTraps>(machine_.program(), machine_.stateWithCaches());
    }
    std::unique_ptr<Motion> replay;
    switch (goal.kind) {
        case Goal::Kind::stepBack: replay = stepBackward(machine_, rules); break;
        case Goal::Kind::stepBackOver: replay = stepBackwardOverSystem(machine_, rules); break;
        case Goal::Kind::runBack: replay = runBackward(machine_, rules); break;
        case Goal::Kind::seek: replay = jumpTo(machine_, goal.target); break;
        default: return runForward(machine_, rules, *traps_, goal, lastStop_);
    }
    traps_->noteReplay();
    return replay;
}

void Debugger::pause(std::string message) {
    if (motion_) finish({.reason = Stop::Reason::pause, .message = std::move(message)});
    subscribers_.deliver();
}

void Debugger::abortWork(const std::string& message) {
    for (const auto& [asker, query] : searches_) {
        subscribers_.post(*asker, event::Answered{query.get(), Error{message}});
    }
    finish({.reason = Stop::Reason::pause, .message = message});
    abandonWork();
    // Each attempt takes at least one event off the queue.
    for (;;) {
        try {
            return subscribers_.deliver();
        } catch (const std::exception&) {
            continue;
        }
    }
}

void Debugger::rulesChanged(const Client& client) {
    if (motionOwner_ == &client) motion_->invalidate();
    if (slowedRunOwner_ == &client) slowedRun_.reset();
}

Result<> Debugger::edit(const Client* by, std::span<const Assignment> assignments) {
    return change(by, assignments.size(), [&] { return machine_.edit(assignments); });
}

Result<> Debugger::input(const Client* by, std::string_view text) {
    const auto values = parseInput(machine_.isa(), machine_.setup().io, text);
    if (!values) return fail(values.error());
    return supply(by, *values);
}

Result<> Debugger::supply(const Client* by, std::span<const Cell> values) {
    const std::uint64_t delay =
        waitingForInput_ && clock_ ? hesitation(waitingCycle_, clock_()) : 0;
    return change(by, values.size(), [&] { return machine_.supply(values, delay); });
}

Result<> Debugger::change(const Client* by, std::size_t values,
                          const std::function<Result<>()>& apply) {
    if (motion_ && !motion_->allowsEdits() && !waitingForInput_) {
        return fail("the machine is moving through its history; pause it first");
    }
    if (auto admitted = admit_ ? admit_(values) : Result<>{}; !admitted) return admitted;
    const bool inPast = machine_.state().step() < machine_.timeline().end();
    const std::uint64_t revision = machine_.revision();
    if (auto applied = apply(); !applied || machine_.revision() == revision) return applied;

    if (motion_) motion_->invalidate();
    slowedRun_.reset();
    waitingForInput_ = false;
    if (lastStop_.reason == Stop::Reason::halt && !machine_.state().processor.halted) {
        lastStop_ = {.reason = Stop::Reason::step};
    }
    for (const PendingSearch& pending : searches_) pending.query->begin(machine_);
    subscribers_.post(event::Changed{by, inPast});
    if (hasWork()) onWork_();
    subscribers_.deliver();
    return {};
}

Result<> Debugger::addBookmark(std::string name) {
    return machine_.addBookmark(std::move(name)).map([this] { announceBookmarks(); });
}

Result<> Debugger::removeBookmark(std::string_view name) {
    return machine_.removeBookmark(name).map([this] { announceBookmarks(); });
}

void Debugger::announceBookmarks() {
    subscribers_.post(event::Bookmarked{});
    subscribers_.deliver();
}

void Debugger::restart(const Client* by) {
    replace(by, machine_.restarted(machine_.setup().input));
}

void Debugger::replace(const Client* by, Machine machine) {
    abandonWork();
    std::swap(machine_, machine);
    if (dispose_) dispose_(std::move(machine));
    formatter_ = {machine_.isa(), machine_.setup().io};
    lostSign_ = {};
    lastStop_ = inferredStop(machine_);
    subscribers_.post(event::Replaced{by});
    subscribers_.deliver();
}

void Debugger::close(std::string reason) {
    abandonWork();
    subscribers_.post(event::Closed{std::move(reason)});
    subscribers_.dismiss();
    subscribers_.deliver();
}

void Debugger::ask(Client& by, std::shared_ptr<Query> query) {
    query->begin(machine_);
    searches_.push_back({&by, std::move(query)});
    onWork_();
}

void Debugger::cancel(const Query& query) {
    std::erase_if(searches_, [&](const PendingSearch& each) { return each.query.get() == &query; });
}

std::size_t Debugger::queryBytes() const {
    std::size_t bytes = 0;
    for (const PendingSearch& pending : searches_) bytes += pending.query->heapBytes();
    return bytes;
}

bool Debugger::hasWork() const {
    return !searches_.empty() || canMove();
}

bool Debugger::canMove() const {
    return motion_ && !waitingForInput_ && !motionOwner_->isBacklogged();
}

void Debugger::runSlice() {
    if (!searches_.empty()) advanceSearch();
    if (canMove()) advanceMotion();
    subscribers_.deliver();
}

void Debugger::advanceMotion() {
    SliceResult result = motion_->advance(sliceBudget);
    // If another client takes the run over, it must not find the stop that this run has left.
    lastStop_ = {.reason = Stop::Reason::pause};
    if (std::string text = formatter_.format(result.output); !text.empty()) {
        subscribers_.post(event::Output{std::move(text)});
    }
    for (std::string& text : result.logs)
        subscribers_.post(*motionOwner_, event::Logged{std::move(text)});
    if (result.stop || result.wantsInput) {
        if (std::optional<std::string> note = lostSign_.catchUp(machine_, lostSignBudget)) {
            subscribers_.post(*motionOwner_, event::Logged{std::move(*note)});
        }
    }
    if (result.stop) {
        finish(std::move(*result.stop));
    } else if (result.wantsInput) {
        waitingForInput_ = true;
        waitingCycle_ = result.waitingCycle;
        subscribers_.post(event::InputWanted{});
    } else if (result.progress) {
        subscribers_.post(*motionOwner_, event::Progress{*result.progress});
    }
}

void Debugger::advanceSearch() {
    std::ranges::rotate(searches_, searches_.begin() + 1);
    const auto& [asker, query] = searches_.back();
    if (query->advance(sliceBudget)) {
        subscribers_.post(*asker, event::Answered{query.get()});
        searches_.pop_back();
    } else {
        subscribers_.post(*asker, event::Progress{query->progress(), query.get()});
    }
}

void Debugger::finish(Stop stop) {
    if (isSlowed_ && stop.reason == Stop::Reason::step) {
        slowedRun_ = std::move(motion_);
        slowedRunOwner_ = motionOwner_;
    }
    motion_.reset();
    waitingForInput_ = false;
    lastStop_ = stop;
    subscribers_.post(event::Stopped{std::exchange(motionOwner_, nullptr), std::move(stop)});
}

void Debugger::abandonWork() {
    motion_.reset();
    slowedRun_.reset();
    traps_.reset();
    motionOwner_ = nullptr;
    waitingForInput_ = false;
    searches_.clear();
}

}  // namespace steplab
