#include "protocols/dap/attachment.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "protocols/dap/descriptions.hpp"

namespace steplab::dap {
namespace {

/// A program that holds this much memory is freed within a fraction of a millisecond.
constexpr std::size_t quickProgramBytes = std::size_t{512} << 10U;

/// Moves line breakpoints from the text `before` to the source's, and resolves every breakpoint.
BreakpointUpdate rebind(BreakpointTable table, const ProgramSource::Text& before,
                        const ProgramSource& source, const ClientInfo& client) {
    if (before) table.moveLines(source, LineMap{*before, *source.breakpointText()});
    Value events = Value::array();
    for (const BreakpointStatus& status : table.bind(source)) {
        events.push_back(
            {{"reason", "changed"}, {"breakpoint", describeBreakpoint(status, &source, client)}});
    }
    return {std::move(table), std::move(events)};
}

}  // namespace

Attachment::Attachment(Host& host, Worker& worker, HeldMemory& held, Outbox& outbox,
                       const ClientInfo& client)
    : source{host},
      breakpoints{worker},
      reporter{outbox, client, source, breakpoints},
      host_{host},
      worker_{worker},
      held_{held},
      outbox_{outbox},
      client_{client},
      progress_{outbox, client} {}

Attachment::~Attachment() {
    if (isSubscribed_) debugger().detach(*this);
}

void Attachment::attach(std::unique_ptr<Lease> lease, StopOptions stopOptions,
                        const std::string& path) {
    lease_ = std::move(lease);
    stopOptions_ = stopOptions;
    hasBegun_ = false;

    const std::string caller = host_.callerName();
    const std::string& tool = client_.name;
    isSubscribed_ = true;
    debugger().attach(*this, tool.empty() ? caller : fmt::format("{} ({})", caller, tool));
    adoptProgram(path, [this] { begin(); });
}

void Attachment::begin() {
    if (!isAttached() || !isConfigured || std::exchange(hasBegun_, true)) return;
    if (!std::exchange(hasAnnouncedThread_, true)) reporter.threadStarted();
    if (stopOptions_.stopOnEntry && !stopOptions_.noDebug) {
        reporter.status(debugger(), isDriving());
    } else {
        resume({.kind = Goal::Kind::start});
    }
}

void Attachment::detach() {
    if (!isAttached()) return;
    cancelSearch();
    progress_.end();
    if (std::exchange(isSubscribed_, false)) debugger().detach(*this);
    lease_.reset();
    source.release();
    held_.shrink(HeldMemory::Part::oldProgram);
    held_.shrink(HeldMemory::Part::breakpoints, breakpointBytes());
    hasAnnouncedThread_ = false;
    ownGoal_.reset();
    missedEvents_ = missedProgram_ = false;
    missedOutput_ = 0;
}

void Attachment::end(std::optional<int> exitCode) {
    detach();
    if (exitCode) outbox_.event("exited", {{"exitCode", *exitCode}});
    outbox_.event("terminated");
}

Result<> Attachment::kill() {
    const std::shared_ptr<Lease> lease = lease_;
    if (!lease->isOwner()) return fail("only the machine's owner may end it: disconnect instead");
    end();
    return lease->kill();
}

bool Attachment::isReplaying() const {
    return ownGoal_ == Goal::Kind::stepBack || ownGoal_ == Goal::Kind::runBack ||
           ownGoal_ == Goal::Kind::seek;
}

void Attachment::resume(Goal goal) {
    hasBegun_ = true;
    ownGoal_ = goal.kind;
    printsArrival_ = false;
    if (host_.isEdited(machine().file())) {
        outbox_.print(describeStaleProgram(machine().program()) +
                      " Type `reload` in the debug console to run the new text.");
    }
    progress_.expect(outbox_.request().seq);
    debugger().resume(*this, goal);
}

void Attachment::announceAndResume(Goal goal) {
    reporter.continued();
    resume(goal);
}

void Attachment::moveFromConsole(Goal goal) {
    announceAndResume(goal);
    printsArrival_ = true;
}

Result<> Attachment::edit(std::span<const Assignment> assignments) {
    answerWhenSaved();
    return debugger().edit(this, assignments);
}

Result<> Attachment::input(const Result<std::vector<Cell>>& values) {
    answerWhenSaved();
    if (client_.needsStopForInput && !isStopped()) reporter.continued();
    Result<> given = values ? debugger().supply(this, *values) : fail(values.error());
    if (debugger().status() == Debugger::Status::waitingForInput)
        reporter.inputWanted(machine(), isDriving());
    return given;
}

Result<> Attachment::restart() {
    if (!lease_->isOwner()) return fail("only the machine's owner may restart it");
    answerWhenSaved();
    ownGoal_.reset();
    debugger().restart(this);
    adoptProgram("", [this] { reporter.status(debugger(), isDriving()); });
    return {};
}

Result<> Attachment::replace(LoadedProgram loaded, std::string_view message) {
    if (auto replaced = lease_->replace(this, std::move(loaded.machine)); !replaced)
        return replaced;
    answerWhenSaved();
    ownGoal_.reset();
    stopOptions_ = loaded.stopOptions;
    hasBegun_ = false;
    adoptProgram(loaded.path, [this, message = std::string{message}] {
        if (!message.empty()) {
            outbox_.print(message);
            // The client does not know that a reload resumes the machine.
            reporter.continued();
        }
        begin();
    });
    return {};
}

void Attachment::findLastWrite(console::action::FindWrite question) {
    cancelSearch();
    question_ = std::move(question);
    search_ = outbox_.setRequestAside();
    progress_.expect(search_->seq);
    debugger().findLastWrite(*this, question_.place);
}

void Attachment::cancel(std::int64_t requestSeq, std::string_view progressId) {
    const bool namesProgress = progressId == progress_.id() || progress_.isFor(requestSeq);
    if (search_ && (namesProgress || search_->seq == requestSeq)) {
        cancelSearch();
    } else if (namesProgress && isReplaying()) {
        debugger().pause();
    }
}

void Attachment::cancelSearch() {
    if (search_) debugger().cancelSearch(*this);
    abandonSearch();
}

void Attachment::abandonSearch() {
    // DAP prescribes this exact message for a cancelled request.
    if (search_) finishSearch(fail("cancelled"));
}

void Attachment::finishSearch(Answer answer) {
    progress_.end();
    outbox_.respond(*std::exchange(search_, std::nullopt), std::move(answer));
}

void Attachment::adoptProgram(const std::string& path, std::function<void()> then) {
    ProgramSource previous = source;
    missedProgram_ = false;
    if (path.empty()) {
        source.follow(machine().sharedProgram(), client_.wantsUris);
    } else {
        source.show(machine().sharedProgram(), path);
    }
    held_.shrink(HeldMemory::Part::oldProgram);
    held_.shrink(HeldMemory::Part::breakpoints, breakpointBytes());

    const BreakpointTable& table = *breakpoints.table();
    const ProgramSource::Text& before = previous.breakpointText();
    const ProgramSource::Text& after = source.breakpointText();
    const bool movesLines = table.hasLines() && before && after && *before != *after;
    const std::size_t rows =
        source.weighRows(table.rows()) + (table.hasLines() ? source.rowsToFindLines() : 0);
    // The old program may end with `previous`, and a large one takes long to free.
    const bool isQuick = rows <= Worker::quickRows &&
                         previous.bytesApartFrom(machine()) <= quickProgramBytes &&
                         (!movesLines || before->size() + after->size() <= 2 * Worker::quickBytes);

    auto finish = [this, shown = previous.description(),
                   then = std::move(then)](BreakpointUpdate update) {
        isAdopting_ = false;
        Value rebound = breakpoints.install(std::move(update), ActiveBreakpoints::Hits::reset);
        if (!isAttached()) return;
        reporter.newProgram(shown, std::move(rebound));
        // Rules must never run on another program than their own.
        missedProgram_ ? adoptProgram("", then) : then();
    };
    isAdopting_ = true;
    worker_.compute(
        isQuick,
        [table = breakpoints.table(), previous = std::move(previous), movesLines, source = source,
         client = client_] {
            return rebind(*table, movesLines ? previous.breakpointText() : nullptr, source, client);
        },
        std::move(finish));
}

Answer Attachment::setBreakpoints(BreakpointUpdate update,
                                  std::optional<ProgramSource> resolvedIn) {
    if (!isAttached()) resolvedIn.reset();
    const std::size_t bytes =
        update.table->footprint() + (resolvedIn ? resolvedIn->editedTextBytes() : 0);
    if (auto fits = held_.set(HeldMemory::Part::breakpoints, bytes); !fits) {
        worker_.discard(std::move(update));
        return fail(fits.error());
    }
    if (resolvedIn) source = std::move(*resolvedIn);
    Value described = breakpoints.install(std::move(update), ActiveBreakpoints::Hits::keep);
    rulesChanged();
    return described;
}

std::size_t Attachment::breakpointBytes() const {
    return breakpoints.table()->footprint() + source.editedTextBytes();
}

void Attachment::rulesChanged() {
    if (isAttached()) debugger().rulesChanged(*this);
}

void Attachment::catchUp() {
    if (!isAttached()) return;
    missedProgram_ ? adoptProgram("", [this] { reportMissedEvents(); }) : reportMissedEvents();
}

void Attachment::reportMissedEvents() {
    if (const std::uint64_t bytes = std::exchange(missedOutput_, 0); bytes > 0) {
        outbox_.print(fmt::format("{} bytes of output came too fast to be shown.", bytes));
    }
    if (std::exchange(missedEvents_, false) && hasBegun_) {
        reporter.presence(debugger());
        reporter.status(debugger(), isDriving());
    }
    if (ownGoal_) debugger().wake();
}

StopRules& Attachment::rules() {
    return stopOptions_.noDebug ? rulesWithoutDebugging_ : breakpoints.rules();
}

bool Attachment::isBacklogged() const {
    return outbox_.isBacklogged();
}

}  // namespace steplab::dap
