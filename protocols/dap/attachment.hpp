#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "protocols/dap/launch_options.hpp"
#include "protocols/dap/loading.hpp"
#include "protocols/dap/program_source.hpp"
#include "protocols/dap/progress_report.hpp"
#include "protocols/dap/reporter.hpp"
#include "protocols/dap/write_question.hpp"

namespace steplab::dap {

class Session;

/// A session's part in a machine: the one client that the debugger sees.
class Attachment final : public Client {
public:
    explicit Attachment(Session& session);
    ~Attachment() override;
    Attachment(const Attachment&) = delete;
    Attachment& operator=(const Attachment&) = delete;

    /// `path` is the client's own file with the program's text, or empty.
    void join(std::unique_ptr<Lease> lease, Conduct conduct, const std::string& path);
    /// Runs the machine or reports where it is, once it is joined and the client is configured.
    void begin();
    void leave();
    /// Leaves, and tells the client that its session is over.
    void end(std::optional<int> exitCode = std::nullopt);
    /// Ends the machine for everyone.
    Result<> kill();

    bool isJoined() const { return lease_ != nullptr; }
    Lease& lease() const { return *lease_; }
    Debugger& debugger() const { return lease_->debugger(); }
    const Machine& machine() const { return debugger().machine(); }
    bool isStopped() const { return debugger().status() == Debugger::Status::stopped; }
    /// Whether a run that this client began is under way.
    bool isDriving() const { return ownGoal_.has_value(); }
    /// Whether a run that this client began is going through history.
    bool isReplaying() const;

    void resume(Goal goal);
    /// For a request that the client does not take for a resume: it is told that the machine runs.
    void resumeAloud(Goal goal);

    /// The request that causes one of these is answered once the change is on disk.
    Result<> edit(std::span<const Assignment> assignments);
    Result<> input(std::string_view line);
    void restart();
    /// `message` goes to the console before the new program runs.
    Result<> replace(Loaded loaded, std::string_view message = {});

    void rulesChanged();
    /// Makes up for what was left out while the client was behind.
    void catchUp();

    void notify(const Event& event) override;
    StopRules& rules() override;
    bool isBacklogged() const override;

    ProgramSource source;
    Reporter reporter;
    ProgressReport progress;
    WriteQuestion question;

private:
    void adoptProgram(const std::string& path);
    void hear(const event::Resumed& resumed);
    void hear(const event::Stopped& stopped);
    void hear(const event::Output& output);
    void hear(const event::InputWanted& wanted);
    void hear(const event::Changed& changed);
    void hear(const event::Replaced& replaced);
    void hear(const event::Presence& presence);
    void hear(const event::Closed& closed);
    void hear(const event::Logged& logged);
    void hear(const event::Progress& replayed);
    void hear(const event::WriteFound& found);
    bool mustSkip();

    Session& session_;
    std::shared_ptr<Lease> lease_;
    bool isAttached_{};
    Conduct conduct_;
    bool hasBegun_{};
    bool hasAnnouncedThread_{};
    std::optional<Goal::Kind> ownGoal_;  ///< While a run that this client began is under way.
    StopRules rulesWithoutDebugging_;

    /// A client that is behind gets none of what others cause, so that its queue cannot grow.
    bool missedEvents_{};
    bool missedProgram_{};
    std::uint64_t missedOutput_{};
};

}  // namespace steplab::dap
