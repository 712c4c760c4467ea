#pragma once

#include <memory>
#include <optional>

#include "core/text/terminal_filter.hpp"
#include "protocols/gdb/breakpoint_table.hpp"
#include "protocols/host.hpp"

namespace steplab::gdb {

/// The client has said this about itself, or its packets have shown it.
struct ClientInfo {
    bool readsXml{};
    bool supportsMultiprocess{};
    bool supportsErrorText{};
    bool isExtended{};
    bool hasPlugin{};
    bool isLldb{};
    bool isGdb{};
    /// Whether a user types at the debugger's console. It is empty until that has been found out.
    std::optional<bool> hasConsole;
};

/// An attachment links a session to one machine. gdb accepts no events while it is at its prompt,
/// so what other clients do meanwhile is noted here for its next resume.
class Attachment final : public Client {
public:
    class Listener {
    public:
        virtual ~Listener() = default;
        /// The listener may destroy the attachment in this call.
        virtual void onEvent(const Event& event) = 0;
        virtual bool isBacklogged() const = 0;
    };

    struct ExternalChanges {
        bool wasMoved{};
        bool wasEdited{};
        bool hasOtherProgram{};
    };

    /// gdb's last write to the pc changes what its next resume means.
    enum class PcWrite : std::uint8_t {
        none,
        jump,      ///< The pc was put here, so a breakpoint here has not fired yet.
        int3Skip,  ///< gdb believes that it has skipped an `int3`, but the write was ignored.
    };

    /// Pauses the machine, since gdb attaches only to one that stands still.
    Attachment(std::unique_ptr<Lease> lease, std::string clientName, Listener& listener);
    ~Attachment() override;
    Attachment(const Attachment&) = delete;
    Attachment& operator=(const Attachment&) = delete;

    Lease& lease() const { return *lease_; }
    Debugger& debugger() const { return lease_->debugger(); }
    const Machine& machine() const { return debugger().machine(); }
    const Isa& isa() const { return *program_->isa; }
    const State& state() const { return machine().state(); }
    /// gdb takes the machine's number for a process id.
    std::uint32_t pid() const { return pid_; }

    /// This says why gdb no longer has the machine. Once it is set, leave the debugger alone.
    const std::optional<std::string>& detachReason() const { return detachReason_; }
    ExternalChanges takeExternalChanges();
    /// Detaches, and hands the lease back.
    std::unique_ptr<Lease> release();

    void notify(const Event& event) override;
    StopRules& rules() override { return breakpoints.rules(); }
    bool isBacklogged() const override { return listener_.isBacklogged(); }

    BreakpointTable breakpoints;
    PcWrite pcWrite{};
    bool skipsStepBack{};  ///< The machine is already where gdb's next step back should end.
    TerminalFilter outputFilter;
    bool isCacheStale{};  ///< A monitor command has changed what gdb remembers of the machine.
    /// gdb shows no reason for a failed `run`, so the resume that follows stops with this one.
    std::optional<std::string> runError;
    std::string partialLine;  ///< gdb has yet to read the end of this line of input.

private:
    void noteReplacement(const event::Replaced& replaced);

    std::unique_ptr<Lease> lease_;
    Listener& listener_;
    std::shared_ptr<const Program> program_;
    std::uint32_t pid_;
    Address lastReportedPc_;
    ExternalChanges changes_;
    std::optional<std::string> detachReason_;
};

}  // namespace steplab::gdb
