#pragma once

#include <nlohmann/json.hpp>

#include "server/service.hpp"
#include "tests/server/manual_loop.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/programs.hpp"

namespace steplab::test {

using Json = nlohmann::json;

/// Counts in `n` for as long as it is let.
inline constexpr const char* counter =
    "loop, Load n\nAdd one\nStore n\nJump loop\nn, DEC 0\none, DEC 1\n";
inline constexpr Place counterCell = Place::cell(Address{4});

/// The same program, with comments that take it to about this size.
inline std::string counterOfSize(std::size_t bytes) {
    std::string source = counter;
    while (source.size() < bytes) source += '/' + std::string(98, '-') + '\n';
    return source;
}

inline Caller localUser() {
    return {.isLocalUser = true, .address = "127.0.0.1"};
}

inline Caller visitor(std::optional<std::string> token = {}) {
    return {.token = std::move(token), .address = "192.0.2.1"};
}

struct Answer : HttpResponse {
    Json json() const { return Json::parse(body); }
    std::string operator[](const char* key) const { return json().at(key).get<std::string>(); }
};

struct Connection {
    std::unique_ptr<Host> host;
    std::shared_ptr<std::optional<std::string>> eviction;

    bool isEvicted() const { return eviction->has_value(); }
};

/// A client of one machine, as a protocol would be.
struct Attached final : Client {
    std::unique_ptr<Lease> lease;
    StopRules ownRules;
    std::optional<std::string> closed;

    explicit Attached(std::unique_ptr<Lease> held) : lease{std::move(held)} {
        debugger().attach(*this, "test");
    }
    ~Attached() override {
        if (!closed) debugger().detach(*this);
    }

    void notify(const Event& event) override {
        if (const auto* gone = std::get_if<event::Closed>(&event)) closed = gone->reason;
    }
    StopRules& rules() override { return ownRules; }

    Debugger& debugger() const { return lease->debugger(); }
    std::uint64_t step() const { return debugger().machine().state().step().value; }
    Word read(Place place) const { return debugger().machine().state().read(place); }
};

/// Reads a long answer to its end, as a peer that is quick to read would.
inline void gather(const std::shared_ptr<std::optional<Answer>>& answer, HttpResponse head,
                   const std::string& body) {
    const auto readMore = std::exchange(head.readMore, nullptr);
    if (!readMore) {
        *answer = Answer{{head.status, head.contentType, body, head.headers}};
        return;
    }
    readMore([answer, head, body](HttpResponse part) {
        HttpResponse next = head;
        next.readMore = std::move(part.readMore);
        next.status = std::max(head.status, part.status);
        gather(answer, std::move(next), body + part.body);
    });
}

/// The service, as the transports use it.
struct ServiceFixture {
    ManualLoop loop;
    std::unique_ptr<Service> service;

    explicit ServiceFixture(ServiceOptions options = {})
        : service{orThrow(makeService(loop, std::move(options)))} {}

    /// Starts a request. Its answer is there once all its parts have come.
    std::shared_ptr<std::optional<Answer>> start(HttpRequest request) const {
        request.baseUrl = "https://lab.test";
        const auto answer = std::make_shared<std::optional<Answer>>();
        service->handle(std::move(request), [answer](HttpResponse head) {
            const std::string body = head.body;
            gather(answer, std::move(head), body);
        });
        return answer;
    }
    Answer finish(const std::shared_ptr<std::optional<Answer>>& answer) {
        loop.runUntil([&] { return answer->has_value(); });
        return **answer;
    }
    Answer send(HttpRequest request) { return finish(start(std::move(request))); }
    Answer ask(Caller caller, std::string method, std::string path, const Json& body = {}) {
        return send({std::move(caller),
                     std::move(method),
                     std::move(path),
                     {},
                     {},
                     body.is_null() ? "" : body.dump()});
    }

    Admission admit(Caller caller,
                    const std::shared_ptr<std::optional<std::string>>& eviction = {}) {
        const auto evict = [eviction](std::string reason) { *eviction = std::move(reason); };
        return loop.await<Admission>([&](auto reply) { service->admit(caller, evict, reply); });
    }
    Connection connect(Caller caller) {
        const auto eviction = std::make_shared<std::optional<std::string>>();
        Admission host = admit(std::move(caller), eviction);
        if (!host) throw std::runtime_error{host.error().body};
        return {std::move(*host), eviction};
    }

    using Leased = Result<std::unique_ptr<Lease>>;
    Leased open(const Connection& on, std::string machine) {
        return loop.await<Leased>([&](auto reply) { on.host->open(machine, reply); });
    }
    Leased launch(const Connection& on, std::string name, std::string_view source = counter) {
        return loop.await<Leased>(
            [&](auto reply) { on.host->launch(name, machineOf("marie", source), reply); });
    }
    Result<> failToLaunch(const Connection& on, const std::string& name, const char* source) {
        const Assembly assembly = assemble(name + ".mas", source);
        return loop.await<Result<>>(
            [&](auto reply) { on.host->launchFailed(name, assembly, reply); });
    }
    Result<> login(const Connection& on, std::string token) {
        return loop.await<Result<>>([&](auto reply) { on.host->login(token, reply); });
    }
    Result<std::vector<MachineSummary>> list(const Connection& on) {
        using Listed = Result<std::vector<MachineSummary>>;
        return loop.await<Listed>([&](auto reply) { on.host->list(reply); });
    }

    void move(Attached& client, Goal goal) {
        client.debugger().resume(client, goal);
        loop.runUntil([&] { return client.debugger().status() != Debugger::Status::running; });
    }
    Result<> edit(Attached& client, Place place, Word value) {
        const Assignment assignment{place, value};
        REQUIRE(client.debugger().edit(&client, {&assignment, 1}));
        return loop.await<Result<>>([&](auto reply) { client.lease->saveThen(reply); });
    }

    /// Waits until the store has answered all that was asked of it, and all that followed from it.
    void drainStore() {
        do {
            while (loop.turn()) {
            }
            ask(localUser(), "GET", "/api/labs");
        } while (metric("store_waiting") != 0 || !isQuiet());
    }
    /// Says whether the loop has nothing to do but tidy up after the last request.
    bool isQuiet() {
        int turns = 0;
        while (loop.turn()) ++turns;
        return turns <= 2;
    }
    /// Ends the daemon as SIGTERM does.
    Result<> stop() {
        Result<> saved = loop.await<Result<>>([&](auto reply) { service->saveAll(reply); });
        service.reset();
        return saved;
    }
    void letTimePass(EventLoop::Clock::duration time) {
        drainStore();
        loop.advance(time);
        drainStore();
    }

    std::uint64_t metric(const std::string& name) {
        const std::string text = ask(localUser(), "GET", "/metrics").body;
        return std::stoull(text.substr(text.find("\nsteplab_" + name + ' ') + name.size() + 10));
    }
};

struct Person {
    std::string id;
    std::string token;

    operator Caller() const { return visitor(token); }
};

/// A lab with its staff.
struct TestLab {
    ServiceFixture* fixture;
    Answer created;
    std::string id = created["id"];
    std::string path = "/api/labs/" + id;
    Person staff{.token = created["staffToken"]};

    explicit TestLab(ServiceFixture& on)
        : fixture{&on}, created{on.ask(localUser(), "POST", "/api/labs", {{"name", "Lab 1"}})} {}

    Answer ask(Caller caller, std::string method, const std::string& below,
               const Json& body = {}) const {
        return fixture->ask(std::move(caller), std::move(method), path + below, body);
    }
    Answer tryToJoin(const std::string& name) const {
        return ask(visitor(), "POST", "/members",
                   {{"name", name}, {"joinCode", created["joinCode"]}});
    }
    Person join(const std::string& name) const {
        const Answer joined = tryToJoin(name);
        return {joined["id"], joined["token"]};
    }
    Answer createMachine(Caller owner, const std::string& name,
                         const std::string& source = counter) const {
        return ask(std::move(owner), "POST", "/machines",
                   {{"name", name}, {"isa", "marie"}, {"source", source}});
    }
};

}  // namespace steplab::test
