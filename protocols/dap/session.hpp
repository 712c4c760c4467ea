#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "protocols/dap/attachment.hpp"
#include "protocols/json/framing.hpp"
#include "protocols/turn.hpp"

namespace steplab::dap {

/// An answer about a machine is built from a view. On the worker, its parts are copies.
struct View {
    const Machine& machine;  ///< Its history may have been left out.
    const ProgramSource& source;
    const ClientInfo& client;
    const Field& arguments;
};

/// Turns a `BadField` from `read` into an error.
template <class Read>
auto catchBadField(Read&& read) -> decltype(read()) {
    try {
        return std::forward<Read>(read)();
    } catch (const json::BadField& error) {
        return fail(error.what());
    }
}

/// A session serves one client's requests, one at a time and in order. While a request waits for
/// the host, the disk or the worker, later requests and all events wait behind it.
///
/// A handler runs on the thread that all clients share, and gets brief arguments. For work whose
/// size the client or its program chooses, it returns one of `answerWith`, `answerFromView`,
/// `compute` and `readArguments`. They do small work at once, and give the rest to the worker.
class Session final : public Protocol, private Worker {
public:
    Session(Wire& wire, Host& host, Framing framing);

    void receive(std::string_view bytes) override;
    void receiveOwned(std::string bytes) override;
    void drained() override;

    /// The session ignores what the handler returns, and waits for this reply instead.
    Reply<Value> answerLater();
    /// Ends the connection after the answer.
    void closeAfterAnswer() { isClosing_ = true; }

    /// Answers with a body of about this many rows. `build` must own all that it reads.
    Answer answerWith(std::size_t rows, std::function<Answer()> build);
    /// Does the same for rows that describe the attached machine as it is now.
    Answer answerFromView(std::size_t rows, std::function<Answer(const View&)> build);

    /// `work` returns a `Result`, and `then` goes on with its value as a handler does. The machine
    /// may have moved or been given another program in between.
    template <class Work, class Then>
    Answer compute(bool isQuick, Work work, Then then) {
        if (isQuick) return work().and_then(then);
        isDeferred_ = true;
        Worker::compute(
            false, [work = std::move(work)]() mutable { return catchBadField(work); },
            [this, then](auto result) {
                runHandler([&] { return std::move(result).and_then(then); });
            });
        return {};
    }

    /// Calls `compute` with work that reads the request's arguments, which may have any size.
    template <class Read, class Then>
    Answer readArguments(Read read, Then then, bool isQuick = true) {
        return compute(
            isQuick && message_.footprint <= quickMessageBytes,
            [message = message_, read = std::move(read)] { return read(message.arguments()); },
            std::move(then));
    }

    /// These are the brief arguments of the request that is being served.
    Field arguments() const { return message_.arguments().brief(); }

    /// `restart` runs this again. It is empty after `attach`.
    const std::optional<LaunchOptions>& lastLaunch() const { return lastLaunch_; }
    void setLastLaunch(std::optional<LaunchOptions> options);
    /// The request that is being served has brought this configuration.
    const std::optional<LaunchOptions>& requestedLaunch() const { return requestedLaunch_; }
    /// Fails if the client's budget has no room to keep it.
    Result<> setRequestedLaunch(LaunchOptions options);

    Host& host;
    HeldMemory held;
    Outbox outbox;
    ClientInfo client;
    Loader loader;
    Attachment attachment;

private:
    /// A message that holds this much memory is read within a millisecond.
    static constexpr std::size_t quickMessageBytes = 32'768;

    struct Message {
        std::shared_ptr<const Value> value;
        std::size_t footprint{};

        Field arguments() const { return Field{*value}["arguments"]; }
    };

    /// The next request waits for this work, which is how the session's parts keep their order.
    void runInBackground(std::function<void()> work, std::function<void()> done) override;

    bool serveArrival();
    void checkInbox(const Result<>& fed);
    void serve();
    void parse(std::string text);
    void handle(Result<Message> parsed);
    Answer dispatch();
    void runHandler(const std::function<Answer()>& handler);
    void answer(Answer answer);
    void endRequest();
    void dropMessage();
    void dropLaunch(std::optional<LaunchOptions>& options);
    std::size_t launchBytes() const;
    void refuse(std::string why);

    Wire& wire_;
    Turn turn_;
    json::Inbox inbox_;
    std::size_t parsingBytes_{};             ///< The worker has a text of this size.
    std::optional<Result<Message>> parsed_;  ///< This message is handled next.
    Message message_;                        ///< This request is being served.
    bool needsMachine_{};
    std::optional<LaunchOptions> lastLaunch_;
    std::optional<LaunchOptions> requestedLaunch_;

    int offloaded_{};
    bool isDeferred_{};
    bool isServing_{};
    bool isClosing_{};
};

}  // namespace steplab::dap
