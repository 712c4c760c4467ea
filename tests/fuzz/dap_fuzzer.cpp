// Each line of the input is an action of two clients that share a machine:
//   `a COMMAND ARGUMENTS`, `b COMMAND ARGUMENTS`  a request, well framed
//   `A`, `B`                                     that client stops or starts reading
//   `s`, `f`                                     saves begin to wait, or those that wait finish
//   `w`, `d`                                     the same for the first's offloaded work
// Any other line goes to the first client's session as it is, which tries the framing.
#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "protocols/dap/dap.hpp"
#include "protocols/json/framing.hpp"
#include "protocols/json/json.hpp"
#include "tests/protocols/fakes.hpp"
#include "tests/support/programs.hpp"

namespace steplab {
namespace {

constexpr int maxActions = 48;

class FuzzedClient {
public:
    explicit FuzzedClient(Host& host)
        : session_{dap::makeSession(wire_, host, Framing::contentLength)} {
        request(
            "initialize {\"supportsProgressReporting\": true, \"supportsInvalidatedEvent\": true}");
        request("attach");
        request("configurationDone");
    }

    void request(std::string_view text) {
        const std::size_t space = text.find(' ');
        feed(json::frame(
            Framing::contentLength,
            fmt::format(R"({{"seq": {}, "type": "request", "command": "{}", "arguments": {}}})",
                        ++seq_, text.substr(0, space),
                        space == text.npos ? "null" : text.substr(space))));
    }

    void feed(std::string_view bytes) {
        if (session_) session_->receive(bytes);
    }

    void toggleReading() {
        wire_.backlogged = !wire_.backlogged;
        if (session_ && !wire_.backlogged) session_->drained();
    }

    void holdWork() { wire_.holdsWork = true; }
    void finishWork() {
        if (session_) wire_.finishWork();
    }

    /// Whatever it was sent, the session sends only well-framed JSON.
    void checkOutput() {
        for (const std::string& message : std::exchange(wire_.sent, {})) {
            const std::string body = message.substr(message.find('{'));
            if (json::frame(Framing::contentLength, body) != message ||
                !json::Value::accept(body)) {
                std::abort();
            }
        }
        if (wire_.closed) session_.reset();
    }

private:
    test::FakeWire wire_;
    std::unique_ptr<Protocol> session_;
    int seq_{};
};

void converse(std::string_view input) {
    static const Machine machine = test::machineOf(
        "marie",
        "loop, Input\nJnS sub\nOutput\nJump loop\nsub, HEX 0\nStore x\nJumpI sub\nx, DEC 1\nDEC 2",
        "1 2");
    test::FakeHost host;
    host.tokens["token"] = "guest";
    host.files["/a.toy"] = "loop: add r0, 1\nhalt";
    host.files["/large.toy"] = "halt ;" + std::string(Worker::quickBytes, '-');
    host.add("shared", machine);
    FuzzedClient first{host};
    FuzzedClient second{host};

    for (int action = 0; action < maxActions && !input.empty(); ++action) {
        const std::string_view line = input.substr(0, input.find('\n'));
        const std::string_view withEnd = input.substr(0, line.size() + 1);
        input.remove_prefix(withEnd.size());
        if (line.starts_with("a ") || line.starts_with("b ")) {
            (line[0] == 'a' ? first : second).request(line.substr(2));
        } else if (line == "A" || line == "B") {
            (line == "A" ? first : second).toggleReading();
        } else if (line == "s") {
            host.holdsSaves = true;
        } else if (line == "f") {
            host.finishSaves();
        } else if (line == "w") {
            first.holdWork();
        } else if (line == "d") {
            first.finishWork();
        } else {
            first.feed(withEnd);
        }
        host.run(1);
        first.checkOutput();
        second.checkOutput();
    }
}

}  // namespace
}  // namespace steplab

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    steplab::converse({reinterpret_cast<const char*>(data), size});
    return 0;
}
