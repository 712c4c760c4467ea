#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocols/json/field.hpp"
#include "protocols/protocol.hpp"

namespace steplab::dap {

using json::Field;
using json::Value;

/// An answer is the body of a response, or the error that takes its place.
using Answer = Result<Value>;

/// A machine has one thread.
inline constexpr int threadId = 1;

/// A response is made from these facts about its request.
struct Request {
    std::int64_t seq{};
    std::string command;
    bool showsFailure{};  ///< Whether the client should put a failure in front of the user.
    bool detachesOnFailure{};
    std::string failureUrl;
    std::string failureUrlLabel;
};

/// Numbers and sends a session's messages, so that a response precedes the events that it causes.
/// A large message is serialised and destroyed on the worker, and later ones wait behind it.
class Outbox {
public:
    /// The client counts as behind once this many events wait for a slow response.
    static constexpr std::size_t maxHeld = 256;

    Outbox(Wire& wire, Worker& worker, Framing framing)
        : wire_{wire}, worker_{worker}, framing_{framing} {}

    /// Events are held back from now until this request is answered or set aside.
    void beginRequest(Request request) { request_ = std::move(request); }
    bool hasRequest() const { return request_.has_value(); }
    Request& request() { return *request_; }
    void finishRequest(Answer answer);
    /// Calls `build` on the worker, so it must own all that it reads.
    void finishRequestOnWorker(std::function<Answer()> build);
    /// Lets the session go on to its next request. The caller must `respond` to this one later.
    Request setRequestAside();

    void respond(const Request& request, Answer answer);
    void respondOnWorker(const Request& request, std::function<Answer()> build);
    void event(std::string_view name, Value body = nullptr);
    /// Sends one event for each element of an array.
    void events(std::string_view name, Value bodies);
    /// Prints a line in the debug console, which clients set apart from the program's output.
    void print(std::string line);
    /// Closes the wire once every message has gone to it.
    void close();

    bool isBacklogged() const {
        return wire_.isBacklogged() || held_.size() + queued_.size() >= maxHeld;
    }

private:
    /// This is one message, or else a function that makes messages on the worker.
    struct Outgoing {
        Value message;
        std::function<std::vector<Value>()> build;
    };

    void sendEvent(Outgoing outgoing);
    void send(Outgoing outgoing);
    void sendHeld();
    void sendEncoded(std::vector<std::string> messages);

    Wire& wire_;
    Worker& worker_;
    Framing framing_;
    std::int64_t lastSeq_{};
    std::optional<Request> request_;
    std::vector<Outgoing> held_;    ///< These wait for the response to `request_`.
    std::vector<Outgoing> queued_;  ///< These wait for the message that the worker is encoding.
    bool isEncoding_{};
    bool closesAfterEncoding_{};
};

}  // namespace steplab::dap
