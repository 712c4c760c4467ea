#include "protocols/percent_encoding.hpp"

// These parts of Boost are only headers, which is all that the WebAssembly build has of it.
#include <boost/algorithm/hex.hpp>
#include <boost/url/encode.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

#include "core/text/ascii.hpp"

namespace steplab {
namespace {

bool startsWithEscape(std::string_view text) {
    return text.size() >= 3 && text[0] == '%' && digitValue(text[1]) < 16 &&
           digitValue(text[2]) < 16;
}

}  // namespace

std::string percentEncode(std::string_view text, std::string_view alsoKept) {
    auto kept = boost::urls::unreserved_chars;
    for (const char character : alsoKept) kept = kept + character;
    return boost::urls::encode(text, kept);
}

std::string percentDecode(std::string_view text) {
    std::string decoded;
    while (!text.empty()) {
        const bool isEscape = startsWithEscape(text);
        if (isEscape) {
            boost::algorithm::unhex(text.substr(1, 2), std::back_inserter(decoded));
        } else {
            decoded += text.front();
        }
        text.remove_prefix(isEscape ? 3 : 1);
    }
    return decoded;
}

std::string escapeRawCharacters(std::string_view text) {
    std::string escaped;
    while (!text.empty()) {
        const bool isEscape = startsWithEscape(text);
        const std::string_view piece = text.substr(0, isEscape ? 3 : text.find('%', 1));
        escaped += isEscape ? std::string{piece} : percentEncode(piece, "&=+");
        text.remove_prefix(piece.size());
    }
    return escaped;
}

}  // namespace steplab
