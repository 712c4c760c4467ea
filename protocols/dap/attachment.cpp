#include "protocols/dap/attachment.hpp"

#include <fmt/format.h>

#include <utility>

#include "core/debug/reload.hpp"
#include "protocols/dap/descriptions.hpp"

namespace steplab::dap {
namespace {

/// A program that holds this much memory is freed within a fraction of a millisecond.
constexpr std::size_t quickProgramBytes = std::size_t{512} << 10U;

/// The lines of one file's breakpoints refer to the text `before`, and the program has `after`.
struct EditedFile {
    FileIndex index;
    FileSource::Text before;
    FileSource::Text after;
};

std::vector<EditedFile> findEditedFiles(const ProgramSource& previous,
                                        const ProgramSource& source) {
    std::vector<EditedFile> edited;
    for (const FileSource& file : source.files()) {
        const FileSource* earlier = previous.findVersionOf(source.program(), file.index());
        if (earlier == nullptr) continue;
        const EditedFile texts{file.index(), earlier->breakpointText(), file.breakpointText()};
        if (texts.before && texts.after && *texts.before != *texts.after) edited.push_back(texts);
    }
    return edited;
}

/// `steplab run` stops only for these.
StopRules rulesOfPlainRun() {
    StopRules rules{.hazards = {}};
    rules.hazards.set(Hazard::fault, true);
    rules.hazards.set(Hazard::loop, true);
    return rules;
}

/// Moves the line breakpoints of edited files, and resolves every breakpoint.
BreakpointUpdate rebind(BreakpointTable table, std::span<const EditedFile> edited,
                        const ProgramSource& source, const ClientInfo& client) {
    for (const auto& [index, before, after] : edited) {
        table.moveLines(source, source.files()[index], LineMap{*before, *after});
    }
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
      reporter{outbox, client, source, focus, breakpoints},
      host_{host},
      worker_{worker},
      held_{held},
      outbox_{outbox},
      client_{client},
      progress_{outbox, client},
      questions_{*this, outbox, progress_},
      rulesWithoutDebugging_{rulesOfPlainRun()} {}

Attachment::~Attachment() {
    if (isSubscribed_) lease_->detach(*this);
}

void Attachment::attach(std::unique_ptr<Lease> lease, StopOptions stopOptions,
                        const ClientPaths& paths) {
    lease_ = std::move(lease);
    stopOptions_ = stopOptions;
    hasBegun_ = false;

    const std::string caller = host_.callerName();
    const std::string& tool = client_.name;
    isSubscribed_ = true;
    lease_->attach(*this, tool.empty() ? caller : fmt::format("{} ({})", caller, tool));
    adoptProgram(paths, [this] { begin(); });
}

void Attachment::begin() {
    if (!isAttached() || !isConfigured || std::exchange(hasBegun_, true)) return;
    if (!std::exchange(hasAnnouncedThread_, true)) reporter.threadStarted();
    if (stopOptions_.stopOnEntry && !stopOptions_.noDebug) {
        if (isStopped()) focus.noteStop(machine(), debugger().lastStop(), std::nullopt);
        reporter.status(debugger(), isDriving());
    } else {
        resume({.kind = Goal::Kind::start});
    }
}

void Attachment::detach() {
    if (!isAttached()) return;
    questions_.cancelAll(nullptr);
    progress_.end();
    if (std::exchange(isSubscribed_, false)) lease_->detach(*this);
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
    return ownGoal_ == Goal::Kind::stepBack || ownGoal_ == Goal::Kind::stepBackOver ||
           ownGoal_ == Goal::Kind::runBack || ownGoal_ == Goal::Kind::seek;
}

Goal::Kind Attachment::stepAsShown(Goal::Kind kind) {
    using enum Goal::Kind;
    depthToReach_.reset();
    const std::size_t hidden = focus.hiddenCalls(machine());
    if (hidden > 0 && (kind == stepInto || kind == stepOver || kind == stepOut)) {
        const std::uint64_t shownDepth = machine().state().stack.depth() - hidden;
        if (kind == stepOut && shownDepth == 0) return run;
        depthToReach_ = shownDepth - (kind == stepOut ? 1 : 0);
        return stepOut;
    }
    if (!focus.showsSystem(machine())) return kind;
    if (kind == stepInto) return step;
    return kind == stepBackOver ? stepBack : kind;
}

void Attachment::resume(Goal goal) {
    hasBegun_ = true;
    goal.kind = stepAsShown(goal.kind);
    focus.noteResume(goal.kind);
    ownGoal_ = goal.kind;
    printsArrival_ = false;
    if (const std::optional<std::string> edited = host_.findEdited(machine().file())) {
        outbox_.print(describeStaleProgram({.path = *edited}) +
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
    adoptProgram({}, [this] { reporter.status(debugger(), isDriving()); });
    return {};
}

Result<> Attachment::replace(LoadedProgram loaded, std::string_view message) {
    if (auto replaced = lease_->replace(this, std::move(loaded.machine)); !replaced)
        return replaced;
    answerWhenSaved();
    ownGoal_.reset();
    stopOptions_ = loaded.stopOptions;
    hasBegun_ = false;
    adoptProgram(loaded.paths, [this, message = std::string{message}] {
        if (!message.empty()) {
            outbox_.print(message);
            // The client does not know that a reload resumes the machine.
            reporter.continued();
        }
        begin();
    });
    return {};
}

void Attachment::cancelQuestion(std::string_view command) {
    questions_.cancel(&debugger(), [&](const Request& open) { return open.command == command; });
}

void Attachment::cancel(std::int64_t requestSeq, std::string_view progressId) {
    if (!isAttached()) return;
    const bool namesProgress = progressId == progress_.id() || progress_.isFor(requestSeq);
    const bool wasQuestion = questions_.cancel(&debugger(), [&](const Request& open) {
        return open.seq == requestSeq || (namesProgress && progress_.isFor(open.seq));
    });
    if (!wasQuestion && namesProgress && isReplaying()) debugger().pause();
}

void Attachment::adoptProgram(const ClientPaths& paths, std::function<void()> then) {
    ProgramSource previous = source;
    missedProgram_ = false;
    source.show(machine().sharedProgram(), paths, client_.wantsUris);
    focus = {};
    outputFilter_ = {};
    held_.shrink(HeldMemory::Part::oldProgram);
    held_.shrink(HeldMemory::Part::breakpoints, breakpointBytes());

    const BreakpointTable& table = *breakpoints.table();
    std::vector<EditedFile> edited;
    if (table.hasLines()) edited = findEditedFiles(previous, source);
    std::size_t comparedBytes = 0;
    for (const EditedFile& file : edited) comparedBytes += file.before->size() + file.after->size();
    const std::size_t rows = source.weighRows(table.rows()) +
                             (table.hasLines() ? source.rowsToFindLines(table.rows()) : 0);
    // The old program may end with `previous`, and a large one takes long to free.
    const bool isQuick = rows <= Worker::quickRows &&
                         previous.bytesApartFrom(machine()) <= quickProgramBytes &&
                         comparedBytes <= 2 * Worker::quickBytes;

    auto finish = [this, shown = previous.descriptions(),
                   then = std::move(then)](BreakpointUpdate update) {
        isAdopting_ = false;
        Value rebound = breakpoints.install(std::move(update), ActiveBreakpoints::Hits::reset);
        if (!isAttached()) return;
        reporter.newProgram(shown, std::move(rebound));
        // Rules must never run on another program than their own.
        missedProgram_ ? adoptProgram({}, then) : then();
    };
    isAdopting_ = true;
    worker_.compute(
        isQuick,
        [table = breakpoints.table(), previous = std::move(previous), edited = std::move(edited),
         source = source, client = client_] { return rebind(*table, edited, source, client); },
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
    if (const std::shared_ptr<Lease> lease = lease_) lease->catchUp();
    if (!isAttached()) return;
    missedProgram_ ? adoptProgram({}, [this] { reportMissedEvents(); }) : reportMissedEvents();
}

void Attachment::reportMissedEvents() {
    if (const std::uint64_t bytes = std::exchange(missedOutput_, 0); bytes > 0) {
        outbox_.print(fmt::format("{} bytes of output came too fast to be shown.", bytes));
    }
    if (std::exchange(missedEvents_, false) && hasBegun_) {
        if (isStopped() && !isDriving())
            focus.noteStop(machine(), debugger().lastStop(), std::nullopt);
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
