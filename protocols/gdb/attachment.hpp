#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "protocols/gdb/breakpoint_table.hpp"
#include "protocols/host.hpp"

namespace steplab::gdb {

/// What the peer has said about itself.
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

/// gdb's seat at one machine. gdb takes no news while it is at its prompt, so what the other
/// clients do meanwhile is noted here for its next resume.
class Attachment final : public Client {
public:
    class Listener {
    public:
        virtual ~Listener() = default;
        /// May destroy the attachment.
        virtual void onEvent(const Event& event) = 0;
        virtual bool isBacklogged() const = 0;
    };

    struct ExternalChanges {
        bool wasMoved{};
        bool wasEdited{};
        bool hasOtherProgram{};
    };

    /// What gdb's last write to the pc means for its next resume.
    enum class PcWrite : std::uint8_t {
        none,
        jump,      ///< The pc was put here, so a breakpoint here has not fired yet.
        int3Skip,  ///< gdb believes that it has skipped an `int3`.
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
    /// The machine's number, which gdb takes for a process id.
    std::uint32_t pid() const { return pid_; }

    /// Why the machine is no longer there for gdb. Once it is set, leave the debugger alone.
    const std::optional<std::string>& detachReason() const { return detachReason_; }
    ExternalChanges takeExternalChanges();
    /// Detaches, and hands back the hold on the machine.
    std::unique_ptr<Lease> release();

    void notify(const Event& event) override;
    StopRules& rules() override { return breakpoints.rules(); }
    bool isBacklogged() const override { return listener_.isBacklogged(); }

    BreakpointTable breakpoints;
    PcWrite pcWrite{};
    bool isCacheStale{};  ///< A monitor command has changed what gdb remembers of the machine.
    /// gdb shows no reason for a failed `run`, so the resume that follows stops with this one.
    std::optional<std::string> runError;
    std::string partialLine;  ///< The start of a line of input whose end gdb has yet to read.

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
