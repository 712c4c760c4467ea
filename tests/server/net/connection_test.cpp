#include "server/net/connection.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <future>
#include <stdexcept>
#include <thread>
#include <utility>

#include "server/net/limits.hpp"
#include "server/platform.hpp"
#include "tests/protocols/fakes.hpp"
#include "tests/support/catch.hpp"

namespace steplab::net {
namespace {

std::string stderrOf(const std::function<void()>& work) {
    const int original = dup(STDERR_FILENO);
    const int file = memfd_create("stderr", 0);
    dup2(file, STDERR_FILENO);
    work();
    dup2(original, STDERR_FILENO);
    std::string text(4096, '\0');
    text.resize(static_cast<std::size_t>(pread(file, text.data(), text.size(), 0)));
    close(file);
    close(original);
    return text;
}

/// The test plays the peer: nothing is read or written until it says so.
struct HeldChannel final : Channel {
    ReadCallback reading;
    WriteCallback writing;
    std::vector<std::vector<std::string>> writes;
    std::optional<std::string> closedBecause;
    bool isAborted{};

    void read(ReadCallback done) override { reading = std::move(done); }
    void write(std::vector<std::string> messages, WriteCallback done) override {
        writes.push_back(std::move(messages));
        writing = std::move(done);
    }
    void close(std::string_view reason) override { closedBecause = reason; }
    void abortAfter(std::optional<std::chrono::milliseconds> delay) override {
        isAborted = delay == std::chrono::milliseconds::zero();
    }
};

struct Joined {
    struct Script final : Protocol {
        explicit Script(Joined& joined) : joined{joined} {}
        ~Script() override { joined.isProtocolGone = true; }
        void receive(std::string_view bytes) override { joined.onReceive(bytes); }
        void drained() override { joined.onDrained(); }
        Joined& joined;
    };

    std::function<void(std::string_view)> onReceive;
    std::function<void()> onDrained = [] {};
    bool isProtocolGone{};
    Loop loop;
    std::shared_ptr<HeldChannel> peer = std::make_shared<HeldChannel>();
    std::shared_ptr<Connection> wire = std::make_shared<Connection>(
        loop, Connection::Options{
                  .makeProtocol = [this](Wire&, Host&) { return std::make_unique<Script>(*this); },
                  .encodeEndReason =
                      [](std::string_view reason) { return "bye: " + std::string{reason}; }});

    Joined() { wire->setHost(std::make_unique<test::FakeHost>()); }
    ~Joined() {
        peer->reading = nullptr;
        peer->writing = nullptr;
    }

    void drainStore() {
        bool isSettled = false;
        // A task that the connection has posted may post one more.
        loop.post([&] { loop.post([&] { isSettled = true; }); });
        loop.runUntil([&] { return isSettled; });
    }
    void peerSends(std::string_view bytes) {
        std::exchange(peer->reading, nullptr)(bytes);
        drainStore();
    }
    void peerReads(bool isAlive = true) {
        std::exchange(peer->writing, nullptr)(isAlive);
        drainStore();
    }
};

using Writes = std::vector<std::vector<std::string>>;

}  // namespace

TEST_CASE_METHOD(Joined, "what is sent in one turn goes out in one write, in order") {
    onReceive = [&](std::string_view bytes) {
        wire->send("reply to " + std::string{bytes});
        wire->send("event");
    };
    wire->start(peer, "a");
    drainStore();
    peerSends("b");
    peerSends("c");
    peerReads();
    CHECK(peer->writes ==
          Writes{{"reply to a", "event"}, {"reply to b", "event", "reply to c", "event"}});
}

TEST_CASE_METHOD(Joined, "a peer that does not read is not read from") {
    int drains = 0;
    onReceive = [&](std::string_view) { wire->send(std::string(backlogBytes, 'x')); };
    onDrained = [&] { ++drains; };
    wire->start(peer, "");
    peerSends("a");
    CHECK(wire->isBacklogged());
    CHECK_FALSE(peer->reading);
    peerReads();
    CHECK(drains == 1);
    CHECK(peer->reading);
}

TEST_CASE_METHOD(Joined, "the loop turns while work is offloaded, but that peer is not read from") {
    std::promise<std::string> result;
    onReceive = [&](std::string_view) {
        wire->offload([slow = result.get_future().share()] { return slow.get(); },
                      [&](std::string text) { wire->send(std::move(text)); });
    };
    wire->start(peer, "");
    peerSends("a");
    CHECK_FALSE(peer->reading);

    SECTION("the work succeeds") {
        result.set_value("answer");
        loop.runUntil([&] { return peer->reading != nullptr; });
        CHECK(peer->writes == Writes{{"answer"}});
    }
    SECTION("it throws") {
        result.set_exception(std::make_exception_ptr(std::logic_error{"broken"}));
        loop.runUntil([&] { return isProtocolGone; });
        CHECK(peer->writes == Writes{{"bye: internal error"}});
    }
    SECTION("the protocol ends first") {
        wire->close();
        drainStore();
        CHECK(isProtocolGone);
        result.set_value("answer");
        loop.runUntil([&] { return wire.use_count() == 1; });
        CHECK(peer->writes.empty());
    }
}

TEST_CASE_METHOD(Joined, "what a connection holds counts for its account, whichever that is now") {
    constexpr std::size_t large = 2 * smallMessageBytes;
    const auto budget = [] { return std::make_shared<Budget>(Budget{3 * large, {429, "full"}}); };
    const auto visitors = budget();
    Account account{.memory = visitors};
    wire->setHost(std::make_unique<test::FakeHost>(), &account);
    wire->start(peer, "");
    CHECK(wire->hold(2 * large));
    CHECK(wire->hold(4 * large).error().message == "full");
    CHECK(visitors->used == 2 * large);

    account.memory = budget();
    wire->send(std::string(large, 'x'));
    CHECK(visitors->used == 0);
    CHECK(account.memory->used == 3 * large);
    drainStore();
    peerReads();
    CHECK(account.memory->used == 2 * large);

    wire->send(std::string(2 * large, 'x'));
    drainStore();
    CHECK(peer->writes.back() == std::vector<std::string>{"bye: full"});
}

TEST_CASE_METHOD(Joined, "a protocol that has had its turn goes on later, and is not fed before") {
    bool hasGoneOn = false;
    onReceive = [&](std::string_view) {
        while (!wire->yieldTurn()) {
        }
    };
    onDrained = [&] {
        CHECK_FALSE(peer->reading);
        hasGoneOn = true;
    };
    wire->start(peer, "");
    peerSends("a");
    loop.runUntil([&] { return hasGoneOn; });
    CHECK(peer->reading);
}

TEST_CASE_METHOD(Joined, "endless output leaves room for an interrupt") {
    onDrained = [&] { wire->send(std::string(backlogBytes, 'x')); };
    onReceive = [&](std::string_view) { onDrained(); };
    wire->start(peer, "continue");
    drainStore();
    peerReads();
    CHECK(wire->isBacklogged());
    CHECK(peer->reading);
}

TEST_CASE_METHOD(Joined, "past the limit on queued output the peer is dropped") {
    wire->start(peer, "");
    wire->send(std::string(maxQueuedBytes, 'x'));
    wire->send("x");
    drainStore();
    CHECK_FALSE(peer->isAborted);
    wire->send("x");
    drainStore();
    CHECK(peer->isAborted);
    CHECK(isProtocolGone);
}

TEST_CASE_METHOD(Joined, "closing waits for what was sent, and destroys the protocol later") {
    onReceive = [&](std::string_view) {
        wire->send("last");
        wire->close();
        wire->send("too late");
        CHECK_FALSE(isProtocolGone);
    };
    wire->start(peer, "");
    peerSends("a");
    CHECK(isProtocolGone);
    CHECK_FALSE(peer->closedBecause);
    peerReads();
    CHECK(peer->writes == Writes{{"last"}});
    CHECK(peer->closedBecause == "");
}

TEST_CASE_METHOD(Joined, "an evicted peer is told why, and is heard no more") {
    onReceive = [](std::string_view) { FAIL("heard"); };
    SECTION("before the start") {
        wire->end("revoked");
        wire->start(peer, "a");
        drainStore();
    }
    SECTION("later") {
        wire->start(peer, "");
        wire->end("revoked");
        peerSends("a");
    }
    peerReads();
    CHECK(peer->writes == Writes{{"bye: revoked"}});
    CHECK(peer->closedBecause == "revoked");
}

TEST_CASE_METHOD(Joined, "the protocol goes when the conversation breaks") {
    wire->start(peer, "");
    SECTION("the peer hangs up") {
        peerSends("");
    }
    SECTION("a write fails") {
        wire->send("x");
        drainStore();
        peerReads(false);
    }
    SECTION("the protocol throws") {
        onReceive = [](std::string_view) { throw std::logic_error{"expected by the test"}; };
        peerSends("a");
    }
    CHECK(isProtocolGone);
}

TEST_CASE("neither endless tasks nor endless I/O keep the other from the loop") {
    Loop loop;
    int tasks = 0;
    int handlers = 0;
    std::function<void()> task = [&] {
        ++tasks;
        loop.post(task);
    };
    std::function<void()> handler = [&] {
        ++handlers;
        loop.defer(handler);
    };
    task();
    handler();
    loop.runUntil([&] { return tasks > 5; });
    CHECK(handlers >= tasks);
}

TEST_CASE("a slow turn is counted and logged, and the longest is told once") {
    Loop loop;
    bool hasRun = false;
    loop.postFor("lab/member", [&] {
        loop.nameTurn("GET /scores");
        const auto end = platform::threadCpuTime() + 2 * Loop::slowTurn;
        while (platform::threadCpuTime() < end) {
        }
        hasRun = true;
    });
    const std::string logged = stderrOf([&] { loop.runUntil([&] { return hasRun; }); });
    CHECK_THAT(logged, contains(" ms: GET /scores, for lab/member"));
    const EventLoop::TurnCounts counts = loop.takeTurnCounts();
    CHECK(counts.slow == 1);
    CHECK(counts.longest >= 2 * Loop::slowTurn);
    CHECK(loop.takeTurnCounts().longest.count() == 0);
}

TEST_CASE("the loop wakes for another thread, and outlives a task that throws") {
    Loop loop;
    bool hasRun = false;
    const std::jthread other{[&] {
        loop.post([] { throw std::logic_error{"expected by the test"}; });
        loop.post([&] { hasRun = true; });
    }};
    loop.runUntil([&] { return hasRun; });
    CHECK(hasRun);
}

}  // namespace steplab::net
