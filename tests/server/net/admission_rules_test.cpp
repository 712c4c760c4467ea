#include "server/net/admission_rules.hpp"

#include "tests/support/catch.hpp"

namespace steplab::net {
namespace {

/// A daemon with the default options, and a request of its own user's.
struct DefaultDaemon {
    AdmissionRules rules{
        .listening = {"127.0.0.1", 4711},
        .isLoopback = true,
        .isOwnName = [](const std::string& host) { return host == "own.example"; }};
    Peer peer{
        .address = "127.0.0.1", .localAddress = "127.0.0.1", .isLoopback = true, .isOwnUser = true};

    auto knock(Headers headers = {}, const std::string& method = "GET") const {
        headers.try_emplace("host", "127.0.0.1:4711");
        return rules.admit(peer, {.method = method, .target = "/api/labs", .headers = headers});
    }
    int status(Headers headers = {}) const {
        const auto visitor = knock(std::move(headers));
        return visitor ? 200 : visitor.error().status;
    }
    Caller caller(Headers headers = {}) const { return knock(std::move(headers)).value().caller; }

    void openToTheNetwork() {
        rules.listening.host = "0.0.0.0";
        rules.isLoopback = false;
        peer = {.address = "192.0.2.7", .localAddress = "192.0.2.1"};
    }
};

}  // namespace

TEST_CASE_METHOD(DefaultDaemon, "the own user of a plain loopback daemon is the local user") {
    CHECK(caller().isLocalUser);
    CHECK(caller({{"sec-fetch-site", "same-origin"}}).isLocalUser);
    CHECK(rules.admitStream(peer)->isLocalUser);
}

TEST_CASE_METHOD(DefaultDaemon, "no one else is the local user, by any protocol") {
    SECTION("another OS user") {
        peer.isOwnUser = false;
    }
    SECTION("with TLS") {
        rules.hasTls = true;
    }
    SECTION("with a public URL") {
        rules.publicUrl = Origin{true, {"lab.example", 443}};
    }
    SECTION("on another address") {
        rules.isLoopback = false;
    }
    CHECK_FALSE(caller().isLocalUser);
    CHECK_FALSE(rules.admitStream(peer)->isLocalUser);
}

TEST_CASE_METHOD(DefaultDaemon,
                 "a request that was forwarded, or brings a token, is not the local user's") {
    for (const char* name :
         {"forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "via",
          "x-real-ip", "cf-connecting-ip", "authorization"}) {
        CAPTURE(name);
        CHECK_FALSE(caller({{name, ""}}).isLocalUser);
    }
    CHECK_FALSE(caller({{"sec-websocket-protocol", "steplab, bearer."}}).isLocalUser);
    CHECK_FALSE(caller({{"sec-fetch-site", "cross-site"}}).isLocalUser);
}

TEST_CASE_METHOD(DefaultDaemon, "an allowed origin may call, but is never the local user") {
    for (const char* pattern : {"http://code.example:8080", "https://*.school.example/"}) {
        rules.allowedOrigins.push_back(OriginPattern::parse(pattern).value());
    }
    for (const char* origin : {"https://v--1a2b.vscode-cdn.net", "http://code.example:8080",
                               "https://a.b.school.example"}) {
        CAPTURE(origin);
        CHECK(knock({{"origin", origin}}).value().otherOrigin == origin);
        CHECK_FALSE(caller({{"origin", origin}}).isLocalUser);
    }
    for (const char* origin :
         {"null", "", "http://v--1a2b.vscode-cdn.net", "https://notvscode-cdn.net",
          "https://a.vscode-cdn.net.example", "https://a.vscode-cdn.net:444",
          "https://other.example/.vscode-cdn.net", "http://code.example",
          "https://school.example"}) {
        CAPTURE(origin);
        CHECK(status({{"origin", origin}}) == 403);
    }
    CHECK_FALSE(knock({{"origin", "http://127.0.0.1:4711"}}).value().otherOrigin);
    CHECK_FALSE(OriginPattern::parse("https://code.example/path"));
    CHECK_FALSE(OriginPattern::parse("*"));
}

TEST_CASE_METHOD(DefaultDaemon, "a token comes in a header or a subprotocol") {
    CHECK(caller({{"authorization", "bearer  abc"}}).token == "abc");
    CHECK(caller({{"sec-websocket-protocol", "steplab, bearer.abc"}}).token == "abc");
    CHECK(caller({{"authorization", "Basic abc"}}).token != "abc");
    CHECK_FALSE(caller({{"sec-websocket-protocol", "steplab"}}).token);
}

TEST_CASE_METHOD(DefaultDaemon, "Host must be the daemon's, port included") {
    for (const char* host : {"localhost:4711", "LOCALHOST:4711", "[::1]:4711"}) {
        CHECK(status({{"host", host}}) == 200);
    }
    for (const char* host :
         {"", "localhost", "localhost:4712", "other.example:4711", "own.example:4711",
          "localhost.other.example:4711", "127.0.0.1:4711, other.example"}) {
        CAPTURE(host);
        CHECK(status({{"host", host}}) == 403);
    }
}

TEST_CASE_METHOD(DefaultDaemon, "only a health probe may leave Host out") {
    CHECK(rules.admit(peer, {.method = "GET", .target = "/healthz"}));
    CHECK_FALSE(rules.admit(peer, {.method = "GET", .target = "/api/labs"}));
}

TEST_CASE_METHOD(DefaultDaemon, "Origin must be that of the Host") {
    CHECK(status({{"origin", "http://127.0.0.1:4711"}}) == 200);
    for (const char* origin : {"", "null", "http://127.0.0.1:8000", "https://127.0.0.1:4711",
                               "http://127.0.0.1:47110", "http://other.example"}) {
        CAPTURE(origin);
        CHECK(status({{"origin", origin}}) == 403);
    }
}

TEST_CASE_METHOD(DefaultDaemon, "behind a proxy, links and Origin are the public URL's") {
    rules.publicUrl = Origin{true, {"lab.example", 443}};
    CHECK(knock()->site.text() == "https://lab.example");
    CHECK(status({{"host", "lab.example"}, {"origin", "https://lab.example"}}) == 200);
    CHECK(status({{"origin", "https://lab.example"}}) == 200);
    CHECK(status({{"host", "lab.example"}, {"origin", "http://lab.example"}}) == 403);
    CHECK(status({{"host", "other.example"}}) == 403);
}

TEST_CASE_METHOD(DefaultDaemon, "only a proxy is believed about a visitor's address") {
    const Headers forwarded{{"host", "localhost:4711"},
                            {"x-forwarded-for", "made-up, 198.51.100.9"}};
    CHECK(caller(forwarded).address == "127.0.0.1");
    rules.publicUrl = Origin{true, {"lab.example", 443}};
    CHECK(caller(forwarded).address == "198.51.100.9");

    openToTheNetwork();
    rules.allowsPlain = true;
    CHECK(caller(forwarded).address == "192.0.2.7");
    rules.trustedProxies = {"192.0.2.7"};
    CHECK(caller(forwarded).address == "198.51.100.9");
}

TEST_CASE_METHOD(DefaultDaemon, "another host needs TLS unless plain connections are allowed") {
    openToTheNetwork();
    rules.hasTls = true;
    const Headers named{{"host", "own.example:4711"}};
    CHECK(knock(named).error().headers.at("Location") == "https://own.example:4711/api/labs");
    CHECK(knock(named, "POST").error().status == 403);
    CHECK(status({{"host", "192.0.2.1:4711"}, {"authorization", "Bearer abc"}}) == 403);
    CHECK(rules.admitStream(peer).error().message.starts_with("this daemon needs TLS"));

    SECTION("with TLS") {
        peer.isSecure = true;
    }
    SECTION("when allowed") {
        rules.allowsPlain = true;
    }
    CHECK(status(named) == 200);
    CHECK(rules.admitStream(peer));
}

TEST_CASE_METHOD(DefaultDaemon, "a cluster takes only HTTP") {
    rules.isCluster = true;
    CHECK(status() == 200);
    CHECK(rules.admitStream(peer).error().message.ends_with("steplab pipe URL"));
}

}  // namespace steplab::net
