#include "server/net/url.hpp"

#include "server/net/request_sink.hpp"
#include "tests/support/catch.hpp"

namespace steplab::net {

TEST_CASE("an endpoint is a host and a port") {
    CHECK(parseEndpoint("Lab.Example:80", std::nullopt) == Endpoint{"lab.example", 80});
    CHECK(parseEndpoint("[::1]:0", std::nullopt) == Endpoint{"::1", 0});
    CHECK(parseEndpoint("[::1]", 443) == Endpoint{"::1", 443});
    CHECK(parseEndpoint("10.0.0.1.example.org:80", 443) == Endpoint{"10.0.0.1.example.org", 80});
    CHECK(Endpoint{"::1", 7}.text() == "[::1]:7");
    for (const char* text :
         {"", "host", ":80", "host:", "host:65536", "host:80000", "host:-1", "host:8 0", "::1:80",
          "a b:80", "user@host:80", "a\r\nb:80", "[]:80"}) {
        CAPTURE(text);
        CHECK_FALSE(parseEndpoint(text, std::nullopt));
    }
}

TEST_CASE("a URL is taken as people paste it") {
    const auto url = parseUrl("  HTTPS://Lab.Example/labs/a%20b?x=1+2&y=%2F&z#token=t%2Bt\r\n");
    REQUIRE(url);
    CHECK(url->origin.text() == "https://lab.example");
    CHECK(url->origin.endpoint.port == 443);
    CHECK(url->path == "/labs/a%20b");
    CHECK(url->query == std::map<std::string, std::string>{{"x", "1 2"}, {"y", "/"}, {"z", ""}});
    CHECK(url->fragment.at("token") == "t+t");
    CHECK(parseUrl("ws://[::1]:81")->origin.text() == "http://[::1]:81");
}

TEST_CASE("a URL may hold raw characters that RFC 3986 forbids") {
    const auto url = parseUrl("http://h/a b/[é]|?m=a[1]|é ^&&p=5%+%41%&q=a=b?#t=1#2");
    REQUIRE(url);
    CHECK(url->path == "/a b/[é]|");
    CHECK(url->query ==
          std::map<std::string, std::string>{{"m", "a[1]|é ^"}, {"p", "5% A%"}, {"q", "a=b?"}});
    CHECK(url->fragment.at("t") == "1#2");
    CHECK(percentDecode("100%/a%20b+é|%") == "100%/a b+é|%");
}

TEST_CASE("the error for a URL leaves its token out") {
    const auto url = parseUrl("ftp://host/#token=secret");
    REQUIRE_FALSE(url);
    CHECK(url.error().message == "'ftp://host/' does not start with http:// or https://");
}

TEST_CASE("percent-decoding undoes encoding, and leaves a stray percent sign") {
    std::string everyByte;
    for (int byte = 0; byte < 256; ++byte) everyByte += static_cast<char>(byte);
    CHECK(percentDecode(percentEncode(everyByte)) == everyByte);
    CHECK(percentEncode("a/b c") == "a%2Fb%20c");
    CHECK(percentDecode("100% %zz %4") == "100% %zz %4");
}

TEST_CASE("the first bytes tell the protocol, however they are split") {
    const std::map<std::string, DetectedProtocol> protocols{
        {"+", DetectedProtocol::gdb},
        {"$", DetectedProtocol::gdb},
        {"\x03", DetectedProtocol::gdb},
        {"\x16", DetectedProtocol::tls},
        {"GET ", DetectedProtocol::http},
        {"OPTIONS ", DetectedProtocol::http},
        {"POST ", DetectedProtocol::http},
        {"Content-Length:", DetectedProtocol::dap},
        {"S", DetectedProtocol::unknown},
        {"CONN", DetectedProtocol::unknown},
        {"GETS", DetectedProtocol::unknown},
        {"\r", DetectedProtocol::unknown},
        {std::string(1, '\0'), DetectedProtocol::unknown}};
    for (const auto& [bytes, protocol] : protocols) {
        CAPTURE(bytes);
        for (std::size_t size = 0; size < bytes.size(); ++size) {
            CHECK(detectProtocol(bytes.substr(0, size)) == DetectedProtocol::undecided);
        }
        CHECK(detectProtocol(bytes) == protocol);
        CHECK(detectProtocol(bytes + "$g#67 and much more besides") == protocol);
    }
}

}  // namespace steplab::net
