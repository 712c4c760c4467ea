#pragma once

#include <deque>
#include <span>
#include <string>

#include "protocols/gdb/advice.hpp"
#include "protocols/gdb/channel.hpp"
#include "protocols/gdb/target.hpp"
#include "protocols/gdb/virtual_files.hpp"
#include "protocols/held_memory.hpp"
#include "protocols/host.hpp"
#include "protocols/turn.hpp"

namespace steplab::gdb {

/// A pending request waits for the machine's events before it can reply.
class PendingRequest {
public:
    virtual ~PendingRequest() = default;

    virtual void notify(const Event& event) = 0;
    virtual void interrupt() = 0;
    /// Whether the machine should wait for gdb, apart from its being behind in reading.
    virtual bool isBacklogged() const { return false; }
};

/// A session serves one connection. Each packet gets one reply, at once or later, and the next
/// packet waits until then.
class Session final : public Protocol, private Attachment::Listener {
public:
    Session(Wire& wire, Host& host, std::string machine);
    ~Session() override;
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    void receive(std::string_view bytes) override;
    void receiveOwned(std::string bytes) override;
    void drained() override;

    void reply(std::string_view payload);
    /// Replies with an error, which has its text only for a gdb that can show it.
    void refuse(const Error& error);
    /// Always sends the text. Every gdb shows it for a few packets.
    void refuseWithText(const Error& error);
    void refuseMalformed() { refuse({"malformed packet"}); }
    /// Makes the edits, and says `OK` once they are on disk.
    void editAndReply(std::span<const Assignment> edits);

    /// Wraps a callback for the host, so that the waiting packets are served after it has run.
    template <class T = void, class Then>
    Reply<T> serveAfter(Then then) {
        return [this, then = std::move(then)](Result<T> result) {
            then(std::move(result));
            serve();
        };
    }

    /// Calls `Worker::compute`, and serves the waiting packets after `then`, which must reply.
    template <class Work, class Then>
    void compute(bool isQuick, Work work, Then then) {
        wire_.compute(isQuick, std::move(work), [this, then = std::move(then)](auto made) {
            then(std::move(made));
            serve();
        });
    }

    /// The request gets the machine's events until it is cleared or replaced.
    void setPending(std::shared_ptr<PendingRequest> pending) { pending_ = std::move(pending); }
    void clearPending() { pending_.reset(); }
    const std::shared_ptr<PendingRequest>& pending() const { return pending_; }

    /// Call this only where there is an attachment, as in a handler with `Needs::machine`.
    Attachment& attachment() const { return *target.attachment(); }

    Host& host;
    HeldMemory held;
    Channel channel;
    ClientInfo client;
    VirtualFiles files;
    Advice advice;
    Target target;

    /// gdb often resumes by itself after a trap, so a Ctrl-C that follows one is kept for that
    /// resume.
    bool mayResumeByItself{};
    bool hasPendingInterrupt{};

private:
    void onEvent(const Event& event) override;
    bool isBacklogged() const override;

    void readFrames(std::string_view bytes);
    void readBacklog();
    void countInbox();
    void countKept();
    void interrupt();
    void serve();
    void dispatch(const std::string& packet);

    Wire& wire_;
    Turn turn_;
    FrameReader reader_;
    /// A WebSocket can deliver megabytes at once. They wait here, to be read a piece at a time.
    std::deque<std::string> backlog_;
    std::size_t backlogBytes_{};
    std::size_t backlogOffset_{};  ///< This much of the first string has been read.
    std::shared_ptr<PendingRequest> pending_;
    bool owesReply_{};
    bool isServing_{};
};

/// Attaches as its owner to the machine with that name. With no name it takes the last machine,
/// which is hosted anew if it has ended, or else the newest.
void reopenMachine(Session& session, const std::string& name, Reply<> reply);

/// Gives the attached machine its file's present text, and replies with a message for the user. The
/// machine then stands at its entry, since only gdb can insert its breakpoints and run.
void reloadMachine(Session& session, Reply<std::string> reply);

}  // namespace steplab::gdb
