#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "core/text/terminal_filter.hpp"
#include "protocols/console/console.hpp"
#include "protocols/dap/loader.hpp"
#include "protocols/dap/open_questions.hpp"
#include "protocols/dap/reporter.hpp"
#include "protocols/held_memory.hpp"

namespace steplab::dap {

/// An attachment links a session to one machine. It is the `Client` that the debugger sees.
class Attachment final : public Client {
public:
    Attachment(Host& host, Worker& worker, HeldMemory& held, Outbox& outbox,
               const ClientInfo& client);
    ~Attachment() override;
    Attachment(const Attachment&) = delete;
    Attachment& operator=(const Attachment&) = delete;

    void attach(std::unique_ptr<Lease> lease, StopOptions stopOptions, const ClientPaths& paths);
    /// Runs the machine or reports where it is. It does nothing until the session is attached and
    /// the client is configured.
    void begin();
    void detach();
    /// Detaches, and tells the client that its session is over.
    void end(std::optional<int> exitCode = std::nullopt);
    /// Ends the session of a machine that has halted, with the exit code that its run has earned.
    void endAtHalt();
    /// Ends the machine for everyone.
    Result<> kill();

    bool isAttached() const { return lease_ != nullptr; }
    Lease& lease() const { return *lease_; }
    Debugger& debugger() const { return lease_->debugger(); }
    const Machine& machine() const { return debugger().machine(); }
    bool isStopped() const { return debugger().status() == Debugger::Status::stopped; }
    /// Whether a run that this client began is under way.
    bool isDriving() const { return ownGoal_.has_value(); }
    /// Whether a run that this client began is going through history.
    bool isReplaying() const;

    void resume(Goal goal);
    /// Sends `continued` first, which a client needs after a request that is not one of DAP's own
    /// ways to resume.
    void announceAndResume(Goal goal);
    /// Also prints where the move has ended, as the answer to a console line.
    void moveFromConsole(Goal goal);

    /// These set `unsaved`, so the request is answered once the change is on disk.
    Result<> edit(std::span<const Assignment> assignments);
    /// Text that could not be read as input is refused here too, and the user is asked again.
    Result<> input(const Result<std::vector<Cell>>& values);
    /// Only the machine's owner may, since it costs the history.
    Result<> restart();
    void answerWhenSaved() { unsaved = lease_; }
    /// `message` goes to the console before the new program runs.
    Result<> replace(LoadedProgram loaded, std::string_view message = {});

    /// Takes over the request that is being served, so that others are served during the search.
    void ask(Question question) { questions_.ask(debugger(), std::move(question)); }
    void cancelQuestion(std::string_view command);
    /// Ends the search or the replay that a `cancel` request names.
    void cancel(std::int64_t requestSeq, std::string_view progressId);

    /// Puts an update in force with the source that it was resolved in, and returns its
    /// descriptions. Nothing changes if the client's budget has no room.
    Answer setBreakpoints(BreakpointUpdate update, std::optional<ProgramSource> resolvedIn);
    void rulesChanged();
    /// Sends what was skipped while the client was behind in reading.
    void catchUp();

    void notify(const Event& event) override;
    StopRules& rules() override;
    bool isBacklogged() const override;

    ProgramSource source;
    Focus focus;
    ActiveBreakpoints breakpoints;
    Reporter reporter;
    bool isConfigured{};  ///< The client has sent `configurationDone`.
    /// The current request has changed this machine, so its response must wait for the save.
    std::shared_ptr<Lease> unsaved;

private:
    /// Shows the machine's program and resolves the breakpoints in it, which may take the worker.
    /// `then` follows, unless the session has lost the machine meanwhile.
    void adoptProgram(const ClientPaths& paths, std::function<void()> then);
    void reportMissedEvents();
    /// Gives the goal that does what the user sees a step as doing.
    Goal::Kind stepAsShown(Goal::Kind kind);
    std::size_t breakpointBytes() const;
    void handle(const event::Resumed& resumed);
    void handle(const event::Stopped& stopped);
    void handle(const event::Output& output);
    void handle(const event::InputWanted& wanted);
    void handle(const event::Changed& changed);
    void handle(const event::Replaced& replaced);
    void handle(const event::Bookmarked& bookmarked);
    void handle(const event::Presence& presence);
    void handle(const event::Closed& closed);
    void handle(const event::Logged& logged);
    void handle(const event::Progress& replayed);
    void handle(const event::Answered& answered) { questions_.handle(answered); }
    bool shouldSkipEvent();

    Host& host_;
    Worker& worker_;
    HeldMemory& held_;
    Outbox& outbox_;
    const ClientInfo& client_;
    ProgressReporter progress_;
    OpenQuestions questions_;
    std::shared_ptr<Lease> lease_;
    bool isSubscribed_{};
    StopOptions stopOptions_;
    bool isAdopting_{};
    bool hasBegun_{};
    bool hasAnnouncedThread_{};
    /// It is set while a run that this client began is under way.
    std::optional<Goal::Kind> ownGoal_;
    bool printsArrival_{};
    /// A step that began in the system, unknown to the user, goes on until this many calls are
    /// open.
    std::optional<std::uint64_t> depthToReach_;
    TerminalFilter outputFilter_;
    StopRules rulesWithoutDebugging_;

    /// A client that is behind in reading is not sent the events that others cause, so its queue
    /// cannot grow. These say what `catchUp` must send.
    bool missedEvents_{};
    bool missedProgram_{};
    std::uint64_t missedOutput_{};
};

}  // namespace steplab::dap
