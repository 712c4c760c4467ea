#pragma once

#include "protocols/gdb/console_probe.hpp"
#include "protocols/gdb/session.hpp"
#include "protocols/gdb/stop_reply.hpp"

namespace steplab::gdb {

/// A resume request lasts from gdb's `continue` or step to our one stop reply. It carries the
/// program's input and output in between.
///
/// For input we have gdb read a line from its user. gdb accepts nothing else while it does, so
/// output and the stop are held back until it has answered and the input is on disk.
class ResumeRequest final : public PendingRequest,
                            public std::enable_shared_from_this<ResumeRequest> {
public:
    /// gdb reads at most this much from its console at once.
    static constexpr std::size_t bufferBytes = 16'383;
    /// This bounds both a line of input and the output that is held back.
    static constexpr std::size_t maxHeldBytes = 65'536;

    /// Answers a resume packet. It also works when the machine is gone, which is how gdb learns
    /// that.
    static void start(Session& session, Goal goal);

    explicit ResumeRequest(Session& session) : session_{session} {}

    void notify(const Event& event) override;
    void interrupt() override;
    bool isBacklogged() const override { return heldOutput_.size() >= maxHeldBytes; }

    /// Whether gdb is serving a File-I/O call of ours, whose data is at `inputBuffer`.
    bool isInFileCall() const {
        return waitingFor_ == WaitingFor::probe || waitingFor_ == WaitingFor::input;
    }
    std::string readBuffer(std::size_t offset, std::size_t count) const;
    Result<> fillBuffer(std::size_t offset, std::string_view bytes);
    /// The result is empty where the call failed.
    void finishCall(std::optional<std::uint64_t> result, bool wasInterrupted);

private:
    enum class WaitingFor : std::uint8_t { nothing, probe, input, save };

    void begin(Goal goal);
    void addOutput(std::string_view text);
    void addMessage(std::string_view message);
    void askForInput();
    void continueProbe();
    void finishReading(std::size_t count, bool wasInterrupted);
    void giveInput(const std::string& text);
    /// These decide what gdb is told. `flush` sends it.
    void stopWith(std::string message, Signal signal = Signal::none);
    void stopAfterExternalMove(const Attachment::ExternalChanges& changes);
    void stopAfterDetach();
    void pauseWith(std::string message, Signal signal = Signal::none);
    bool wantsInput() const;
    /// Sends whatever gdb can now be told.
    void flush();

    Session& session_;
    WaitingFor waitingFor_{};
    std::string heldOutput_;
    std::optional<StopReport> stopReport_;
    std::string buffer_;
    ConsoleProbe probe_;
    bool isDriving_ = true;
    bool isAtLineStart_ = true;
    bool hasDroppedOutput_{};
    bool needsReset_{};
};

}  // namespace steplab::gdb
