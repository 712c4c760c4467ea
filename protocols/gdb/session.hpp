#pragma once

#include <span>

#include "protocols/gdb/advice.hpp"
#include "protocols/gdb/channel.hpp"
#include "protocols/gdb/target.hpp"
#include "protocols/gdb/virtual_files.hpp"

namespace steplab::gdb {

/// A request whose answer comes from the machine's events.
class Activity {
public:
    virtual ~Activity() = default;

    virtual void hear(const Event& event) = 0;
    virtual void interrupt() = 0;
    /// Whether the machine should wait for gdb, apart from its being behind in reading.
    virtual bool isBacklogged() const { return false; }
};

/// What the peer has said about itself.
struct Dialect {
    bool readsXml{};
    bool namesProcesses{};
    bool showsErrorText{};
    bool isExtended{};
    bool hasPlugin{};
    bool isLldb{};
    bool isGdb{};
    /// Whether a user types at the debugger's console. It is empty until that has been found out.
    std::optional<bool> hasConsole;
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
    void refuseInWords(const Error& error);
    void refuseMalformed() { refuse({"malformed packet"}); }
    /// Makes the edits, and says `OK` once they are on disk.
    void commit(std::span<const Assignment> edits);

    /// Wraps what follows a request to the host, so that waiting packets are served after it.
    template <class T = void, class Then>
    Reply<T> later(Then then) {
        return [this, then = std::move(then)](Result<T> result) {
            then(std::move(result));
            serve();
        };
    }

    /// The activity hears the machine's events until `finish`, or until another begins.
    void begin(std::shared_ptr<Activity> activity) { activity_ = std::move(activity); }
    void finish() { activity_.reset(); }
    const std::shared_ptr<Activity>& activity() const { return activity_; }

    /// Only for a handler whose table says that it needs a machine.
    Attachment& attachment() const { return *target.attachment(); }

    Host& host;
    Worker& worker;
    Channel channel;
    Dialect dialect;
    VirtualFiles files;
    Advice advice;
    Target target;

    /// gdb resumes by itself after many a trap, so a Ctrl-C that follows one is for the next
    /// resume.
    bool mayResumeUnasked{};
    bool hasPendingInterrupt{};

private:
    void heard(const Event& event) override;
    bool isBacklogged() const override;

    void interrupt();
    void serve();
    void dispatch(const std::string& packet);

    FrameReader reader_;
    std::shared_ptr<Activity> activity_;
    bool owesReply_{};
    bool isServing_{};
};

}  // namespace steplab::gdb
