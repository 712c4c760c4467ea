#pragma once

#include <span>

#include "protocols/gdb/advice.hpp"
#include "protocols/gdb/channel.hpp"
#include "protocols/gdb/target.hpp"
#include "protocols/gdb/virtual_files.hpp"

namespace steplab::gdb {

/// A request whose answer comes from the machine's events.
class PendingRequest {
public:
    virtual ~PendingRequest() = default;

    virtual void notify(const Event& event) = 0;
    virtual void interrupt() = 0;
    /// Whether the machine should wait for gdb, apart from its being behind in reading.
    virtual bool isBacklogged() const { return false; }
};

/// One connection. Each packet gets one reply, at once or later, and the next waits until then.
class Session final : public Protocol, private Attachment::Listener {
public:
    Session(Wire& wire, Host& host, std::string machine);
    ~Session() override;
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    void receive(std::string_view bytes) override;
    void drained() override;

    void reply(std::string_view payload);
    /// An error reply, in words for a gdb that can show them.
    void refuse(const Error& error);
    /// In words, for those few packets where every gdb shows them.
    void refuseWithText(const Error& error);
    void refuseMalformed() { refuse({"malformed packet"}); }
    /// Makes the edits, and says `OK` once they are on disk.
    void editAndReply(std::span<const Assignment> edits);

    /// Wraps what follows a request to the host, so that waiting packets are served after it.
    template <class T = void, class Then>
    Reply<T> serveAfter(Then then) {
        return [this, then = std::move(then)](Result<T> result) {
            then(std::move(result));
            serve();
        };
    }

    /// The activity hears the machine's events until `finish`, or until another begins.
    void setPending(std::shared_ptr<PendingRequest> pending) { pending_ = std::move(pending); }
    void clearPending() { pending_.reset(); }
    const std::shared_ptr<PendingRequest>& pending() const { return pending_; }

    /// Only for a handler whose table says that it needs a machine.
    Attachment& attachment() const { return *target.attachment(); }

    Host& host;
    Worker& worker;
    Channel channel;
    ClientInfo client;
    VirtualFiles files;
    Advice advice;
    Target target;

    /// gdb resumes by itself after many a trap, so a Ctrl-C that follows one is for the next
    /// resume.
    bool mayResumeByItself{};
    bool hasPendingInterrupt{};

private:
    void onEvent(const Event& event) override;
    bool isBacklogged() const override;

    void interrupt();
    void serve();
    void dispatch(const std::string& packet);

    FrameReader reader_;
    std::shared_ptr<PendingRequest> pending_;
    bool owesReply_{};
    bool isServing_{};
};

}  // namespace steplab::gdb
