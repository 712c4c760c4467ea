#include "clients/cli/grading/file_names.hpp"

#include <algorithm>

#include "core/text/ascii.hpp"
#include "core/text/encoding.hpp"

namespace steplab::cli {
namespace {

std::string harmlessPart(std::string_view bytes, std::size_t maxBytes) {
    const std::string text = repairUtf8(bytes);
    const auto isContinuation = [](char byte) { return (byte & 0xC0) == 0x80; };
    while (maxBytes < text.size() && maxBytes > 0 && isContinuation(text[maxBytes])) --maxBytes;
    std::string part = text.substr(0, maxBytes);
    std::ranges::replace_if(
        part,
        [](char byte) { return !isAsciiLetter(byte) && !isAsciiDigit(byte) && (byte & 0x80) == 0; },
        '_');
    return part;
}

}  // namespace

std::string harmlessFileName(const std::vector<std::string>& parts, std::string_view path) {
    std::string name;
    for (const std::string& part : parts) {
        if (part.empty()) continue;
        name += name.empty() ? harmlessPart(part, 100) : '-' + harmlessPart(part, 40);
    }
    const std::size_t dot = path.find_last_of("./\\");
    const bool hasExtension =
        dot != std::string_view::npos && path[dot] == '.' && dot + 1 < path.size();
    return name + '.' + (hasExtension ? harmlessPart(path.substr(dot + 1), 10) : "txt");
}

}  // namespace steplab::cli
