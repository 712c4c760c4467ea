#pragma once

#include "protocols/gdb/attachment.hpp"

namespace steplab::gdb {

/// The target tracks which machine a session has, as gdb attaches, detaches, kills and runs again.
class Target {
public:
    /// `run` needs this in order to bring back a machine that gdb has left.
    struct PreviousMachine {
        std::string id;
        std::string name;
        std::shared_ptr<const Program> program;  ///< It is null if there was no memory to keep it.
        Setup setup;
        std::shared_ptr<const ProgramFile> file;
    };
    /// This session last reloaded this program.
    struct LastReload {
        std::weak_ptr<const Program> program;
        bool isAnnounced{};  ///< gdb has been told to read its symbols.
    };

    Target(Host& host, Attachment::Listener& listener, std::string initialMachine);
    ~Target();
    Target(const Target&) = delete;
    Target& operator=(const Target&) = delete;

    /// Returns, once, the machine to attach to when gdb first needs one. An empty name means the
    /// newest.
    std::optional<std::string> takeInitialMachine();

    void attach(std::unique_ptr<Lease> lease);
    /// Leaves the machine as it is. Packets that need a machine are then refused with `reason`.
    void leave(std::string reason);
    /// Leaves, and forgets every machine that was reached with the rights that the caller had.
    void forget();

    /// gdb's `run` is a kill and then a start, which must not cost the other clients their machine.
    /// So a killed machine is only set aside, and ends in `finishKill` unless `cancelKill` comes
    /// first.
    Result<> kill();
    void finishKill();
    std::unique_ptr<Lease> cancelKill() { return std::move(killed_); }

    /// This is null when gdb is not attached. An attachment may have lost its machine.
    Attachment* attachment() const { return attachment_.get(); }
    bool hasMachine() const { return attachment_ && !attachment_->detachReason(); }
    std::string whyNoMachine() const {
        return attachment_ ? attachment_->detachReason().value() : whyNoMachine_;
    }
    const std::optional<PreviousMachine>& previous() const { return previous_; }
    /// Gives the memory that is kept only so that the previous machine can be hosted anew.
    std::size_t previousBytes() const;
    void dropPreviousProgram();
    /// Gives the path of an edited file of the attached machine, or else of the previous one.
    std::optional<std::string> findEdited() const;
    bool isSourceEdited() const { return findEdited().has_value(); }

    /// Whether the user named the last machine, rather than being given the newest.
    bool wasChosen{};
    LastReload reloaded;

private:
    void remember();

    Host& host_;
    Attachment::Listener& listener_;
    std::optional<std::string> initialMachine_;
    std::unique_ptr<Attachment> attachment_;
    std::unique_ptr<Lease> killed_;
    std::optional<PreviousMachine> previous_;
    HazardSet hazards_ = HazardSet::defaults();
    std::string whyNoMachine_ = "gdb is not attached to a machine";
};

}  // namespace steplab::gdb
