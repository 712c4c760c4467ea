#pragma once

#include <cstdint>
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
    std::string failureUrl;
    std::string failureUrlLabel;
};

/// Numbers and sends a session's messages, so that a response precedes the events that it causes.
class Outbox {
public:
    /// The client counts as behind once this many events wait for a slow response.
    static constexpr std::size_t maxHeld = 256;

    Outbox(Wire& wire, Framing framing) : wire_{wire}, framing_{framing} {}

    /// Events are held back from now until this request is answered or set aside.
    void beginRequest(Request request) { request_ = std::move(request); }
    bool hasRequest() const { return request_.has_value(); }
    Request& request() { return *request_; }
    void finishRequest(Answer answer);
    /// Lets the session go on to its next request. The caller must `respond` to this one later.
    Request setRequestAside();

    void respond(const Request& request, Answer answer);
    void event(std::string_view name, Value body = nullptr);
    /// Prints a line in the debug console, which clients set apart from the program's output.
    void print(std::string line);

    bool isBacklogged() const { return wire_.isBacklogged() || held_.size() >= maxHeld; }

private:
    void send(Value message);
    void sendHeld();

    Wire& wire_;
    Framing framing_;
    std::int64_t lastSeq_{};
    std::optional<Request> request_;
    std::vector<Value> held_;
};

}  // namespace steplab::dap
