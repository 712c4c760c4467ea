#include "protocols/dap/attachment.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/reload.hpp"

namespace steplab::dap {

Attachment::Attachment(Host& host, Outbox& outbox, const ClientInfo& client)
    : source{host},
      reporter{outbox, client, source, breakpoints},
      host_{host},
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
    source.forgetLines();
    adoptProgram(path);

    const std::string caller = host_.callerName();
    const std::string& tool = client_.name;
    isSubscribed_ = true;
    debugger().attach(*this, tool.empty() ? caller : fmt::format("{} ({})", caller, tool));
    answerWhenSaved();
    begin();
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

Result<> Attachment::input(std::string_view line) {
    answerWhenSaved();
    const bool lacksNewline = machine().setup().io == IoMode::character && !line.ends_with('\n');
    if (client_.needsStopForInput && !isStopped()) reporter.continued();
    Result<> given = debugger().input(this, std::string{line} + (lacksNewline ? "\n" : ""));
    if (debugger().status() == Debugger::Status::waitingForInput)
        reporter.inputWanted(machine(), isDriving());
    return given;
}

void Attachment::restart() {
    answerWhenSaved();
    ownGoal_.reset();
    debugger().restart(this);
    adoptProgram("");
    reporter.status(debugger(), isDriving());
}

Result<> Attachment::replace(LoadedProgram loaded, std::string_view message) {
    if (auto replaced = lease_->replace(this, std::move(loaded.machine)); !replaced)
        return replaced;
    answerWhenSaved();
    ownGoal_.reset();
    stopOptions_ = loaded.stopOptions;
    hasBegun_ = false;
    adoptProgram(loaded.path);
    if (!message.empty()) {
        outbox_.print(std::string{message});
        // The client does not know that a reload resumes the machine.
        reporter.continued();
    }
    begin();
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

void Attachment::adoptProgram(const std::string& path) {
    const Value previous = source.description();
    const ProgramSource::Text before = source.breakpointText();
    if (path.empty()) {
        source.follow(machine().sharedProgram(), client_.wantsUris);
    } else {
        source.show(machine().sharedProgram(), path);
    }
    if (const ProgramSource::Text after = source.breakpointText();
        before && after && *before != *after) {
        breakpoints.moveLines(source, LineMap{*before, *after});
    }
    reporter.newProgram(previous, breakpoints.bind(source));
}

void Attachment::rulesChanged() {
    if (isAttached()) debugger().rulesChanged(*this);
}

void Attachment::catchUp() {
    if (!isAttached()) return;
    if (std::exchange(missedProgram_, false)) adoptProgram("");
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
