#include "protocols/json/json.hpp"

#include <functional>
#include <string>
#include <vector>

#include "protocols/json/field.hpp"
#include "protocols/json/framing.hpp"
#include "protocols/json/text_codecs.hpp"
#include "tests/support/catch.hpp"

namespace steplab::json {
namespace {

std::string parsedString(std::string_view text) {
    return parse(text).value().get<std::string>();
}

std::string refusal(std::string_view text) {
    const Result<Value> value = parse(text);
    return value ? "accepted" : value.error().message;
}

std::string complaint(const std::function<void()>& read) {
    try {
        read();
    } catch (const BadField& error) {
        return error.what();
    }
    return "accepted";
}

/// Returns the messages in these reads, followed by the error if there is one.
std::vector<std::string> unframe(Framing framing, const std::vector<std::string>& reads) {
    Inbox inbox{framing};
    std::vector<std::string> messages;
    for (const std::string& bytes : reads) {
        const Result<> fed = inbox.feed(bytes, [&] {
            messages.push_back(inbox.take().value());
            return true;
        });
        if (fed) continue;
        messages.push_back(fed.error().message);
        break;
    }
    return messages;
}

using Texts = std::vector<std::string>;

TEST_CASE("lone surrogates and bad UTF-8 become replacement characters") {
    CHECK(parsedString(R"("a\ud83db")") == "a\uFFFDb");
    CHECK(parsedString(R"("\ude00\ud83d")") == "\uFFFD\uFFFD");
    CHECK(parsedString(R"("\ud83d\ud83d\ude00")") == "\uFFFD😀");
    CHECK(parsedString(R"("\\ud83d")") == R"(\ud83d)");
    CHECK(parsedString("\"a\xFF\"") == "a\uFFFD");
    CHECK_THAT(refusal("\"\xE2\x82"), contains("not valid JSON"));
    CHECK(serialize("a\xFF") == "\"a\uFFFD\"");
}

TEST_CASE("JSON has limits of depth and size, which text in strings does not count towards") {
    const auto nested = [](std::size_t n) { return std::string(n, '[') + std::string(n, ']'); };
    CHECK(parse(nested(maxDepth)).has_value());
    CHECK(refusal(nested(maxDepth + 1)) == "JSON may nest at most 64 deep");
    CHECK(refusal(std::string(1'000'000, '[')) == "JSON may nest at most 64 deep");
    CHECK(parse("\"\\\"" + nested(1000) + '"').has_value());

    std::string many = "[";
    for (std::size_t i = 0; i < maxValues; ++i) many += "0,";
    CHECK(refusal(many + "0]") == "JSON may hold at most 250000 values");
}

TEST_CASE("a syntax error says where, and quotes nothing") {
    CHECK(refusal(R"({"token": secret})") == "not valid JSON at byte 11");
    CHECK(refusal("") == "not valid JSON at byte 1");
    CHECK(refusal("1e999") == "a number in the JSON is too large");
}

TEST_CASE("a field of the wrong shape is named by its path") {
    const Value message =
        parse(R"({"a": [{"line": 3}, {"line": "x"}], "big": 18446744073709551615, "nil": null})")
            .value();
    const Field root{message};
    CHECK(root["a"].elements()[0]["line"].integer() == 3);
    CHECK(root["nil"]["deeper"].stringOr("fallback") == "fallback");
    CHECK(complaint([&] { root["a"].elements()[1]["line"].integer(); }) ==
          "`a[1].line` must be an integer");
    CHECK(complaint([&] { root["a"].elements()[0]["line"].integer(4); }) ==
          "`a[0].line` must be at least 4");
    CHECK(complaint([&] { root["big"].integer(0, 9); }) == "`big` must be at most 9");
    CHECK(complaint([&] { root["nil"].string(); }) == "`nil` is missing");
    CHECK(complaint([&] { root["a"]["b"]; }) == "`a` must be an object");
    CHECK(complaint([&] { root["big"].booleanOr(true); }) == "`big` must be true or false");
}

TEST_CASE("messages are found wherever the reads divide them") {
    const std::string stream =
        frame(Framing::contentLength, "\"é\"") + frame(Framing::contentLength, "{}");
    CHECK(stream.starts_with("Content-Length: 4\r\n\r\n"));
    for (std::size_t cut = 0; cut <= stream.size(); ++cut) {
        CHECK(unframe(Framing::contentLength, {stream.substr(0, cut), stream.substr(cut)}) ==
              Texts{"\"é\"", "{}"});
    }
    CHECK(unframe(Framing::contentLength, {"Content-Type: x\r\ncontent-length:  1 \r\n\r\n7"}) ==
          Texts{"7"});
    CHECK(unframe(Framing::bare, {"1", "[2]"}) == Texts{"1", "[2]"});
}

TEST_CASE("a bad header is refused before any body is read") {
    const auto errorOf = [](std::string bytes) {
        return unframe(Framing::contentLength, {bytes}).at(0);
    };
    CHECK(errorOf("Content-Length: 16777217\r\n\r\n") == "a message may have at most 16 MiB");
    CHECK(errorOf("Content-Length: 99999999999999999999999\r\n\r\n") ==
          "a message may have at most 16 MiB");
    CHECK(errorOf("Content-Length: -1\r\n\r\n") == "Content-Length must be a number of bytes");
    CHECK(errorOf("Content-Type: x\r\n\r\n") == "a message's header has no Content-Length");
    CHECK(errorOf(std::string(maxHeaderBytes, 'x')) ==
          "a message's header may have at most 1024 bytes");
    CHECK(unframe(Framing::bare, {std::string(maxMessageBytes + 1, ' ')}) ==
          Texts{"a message may have at most 16 MiB"});
}

TEST_CASE("base64 agrees with RFC 4648 and carries every byte") {
    CHECK(encodeBase64("").empty());
    CHECK(encodeBase64("f") == "Zg==");
    CHECK(encodeBase64("fo") == "Zm8=");
    CHECK(encodeBase64("foobar") == "Zm9vYmFy");
    std::string bytes;
    for (int i = 0; i < 256; ++i) {
        bytes += static_cast<char>(i);
        CHECK(decodeBase64(encodeBase64(bytes)).value() == bytes);
    }
    CHECK(decodeBase64("Zm9v\r\nYg").value() == "foob");
    CHECK_FALSE(decodeBase64("Zg=g").has_value());
    CHECK_FALSE(decodeBase64("Zm9vY").has_value());
}

TEST_CASE("columns count UTF-16 units") {
    CHECK(utf16Length("añ😀") == 4);
    CHECK(utf16Column("😀ñx", 2) == 3);
    CHECK(utf16Prefix("😀ñx", 3) == "😀ñ");
    CHECK(utf16Prefix("😀ñx", 1).empty());
    CHECK(utf16Prefix("x", -1).empty());
}

}  // namespace
}  // namespace steplab::json
