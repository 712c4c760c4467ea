#pragma once

#include "protocols/gdb/console_probe.hpp"
#include "protocols/gdb/stop_reply.hpp"

namespace steplab::gdb {

/// From gdb's resume to our one stop reply, with the program's console in between.
///
/// For input we have gdb read a line from its user. It hears nothing while it does, so output and
/// the stop are held back until it has answered and the input is on disk.
class Run final : public Activity, public std::enable_shared_from_this<Run> {
public:
    /// As much as gdb reads from its console at once.
    static constexpr std::size_t bufferBytes = 16'383;
    /// Bounds both a line of input and the output that is held back.
    static constexpr std::size_t maxHeldBytes = 65'536;

    /// Answers a resume packet, which needs no machine: it is how gdb learns that there is none.
    static void start(Session& session, Goal goal);

    explicit Run(Session& session) : session_{session} {}

    void hear(const Event& event) override;
    void interrupt() override;
    bool isBacklogged() const override { return held_.size() >= maxHeldBytes; }

    /// Whether gdb is serving a File-I/O call of ours, whose data is at `inputBuffer`.
    bool isCalling() const { return hold_ == Hold::probing || hold_ == Hold::reading; }
    std::string readBuffer(std::size_t offset, std::size_t count) const;
    Result<> fillBuffer(std::size_t offset, std::string_view bytes);
    /// The result is empty where the call failed.
    void finishCall(std::optional<std::uint64_t> result, bool wasInterrupted);

private:
    enum class Hold : std::uint8_t { none, probing, reading, saving };

    void show(std::string_view text);
    void say(std::string_view words);
    void askForInput();
    void continueProbe();
    void finishReading(std::size_t count, bool wasInterrupted);
    void supply(const std::string& text);
    /// Pauses the machine, and reports that in these words.
    void pauseWith(std::string words, Signal signal);
    void heardStop(const event::Stopped& stopped);
    bool wantsInput() const;
    /// Sends whatever gdb can now be told.
    void proceed();

    Session& session_;
    Hold hold_{};
    std::string held_;
    std::optional<StopReport> ending_;
    std::string buffer_;
    ConsoleProbe probe_;
    bool isDriving_ = true;
    bool isAtLineStart_ = true;
    bool hasDroppedOutput_{};
};

}  // namespace steplab::gdb
