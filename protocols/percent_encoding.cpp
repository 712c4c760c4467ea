#include "protocols/percent_encoding.hpp"

#include <boost/url/encode.hpp>
#include <boost/url/pct_string_view.hpp>
#include <boost/url/rfc/unreserved_chars.hpp>

namespace steplab {

std::string percentEncode(std::string_view text, std::string_view alsoKept) {
    auto kept = boost::urls::unreserved_chars;
    for (const char character : alsoKept) kept = kept + character;
    return boost::urls::encode(text, kept);
}

std::string percentDecode(std::string_view text) {
    return boost::urls::pct_string_view{escapeRawCharacters(text)}.decode();
}

std::string escapeRawCharacters(std::string_view text) {
    std::string escaped;
    while (!text.empty()) {
        const bool isEscape =
            text.front() == '%' && boost::urls::make_pct_string_view(text.substr(0, 3));
        const std::string_view piece = text.substr(0, isEscape ? 3 : text.find('%', 1));
        escaped += isEscape ? std::string{piece} : percentEncode(piece, "&=+");
        text.remove_prefix(piece.size());
    }
    return escaped;
}

}  // namespace steplab
