#include "server/net/request_sink.hpp"

#include <array>
#include <nlohmann/json.hpp>
#include <string>

#include "core/text/ascii.hpp"
#include "protocols/json/json.hpp"

namespace steplab::net {
namespace {

struct Signature {
    std::string_view start;
    DetectedProtocol protocol;
};

constexpr std::array signatures{
    Signature{"+", DetectedProtocol::gdb},
    Signature{"$", DetectedProtocol::gdb},
    Signature{"\x03", DetectedProtocol::gdb},
    Signature{"\x16", DetectedProtocol::tls},
    Signature{"content-length:", DetectedProtocol::dap},
    Signature{"content-type:", DetectedProtocol::dap},
    Signature{"get ", DetectedProtocol::http},
    Signature{"head ", DetectedProtocol::http},
    Signature{"post ", DetectedProtocol::http},
    Signature{"put ", DetectedProtocol::http},
    Signature{"patch ", DetectedProtocol::http},
    Signature{"delete ", DetectedProtocol::http},
    Signature{"options ", DetectedProtocol::http},
};

constexpr std::size_t longestSignature = 15;

}  // namespace

DetectedProtocol detectProtocol(std::string_view bytes) {
    const std::string first = lowerCased(bytes.substr(0, longestSignature));
    DetectedProtocol detected = DetectedProtocol::unknown;
    for (const auto& [start, protocol] : signatures) {
        if (first.starts_with(start)) return protocol;
        if (start.starts_with(first)) detected = DetectedProtocol::undecided;
    }
    return detected;
}

WebResponse errorResponse(int status, const std::string& message) {
    return {.status = status,
            .headers = {{"Content-Type", "application/json"}},
            .body = json::serialize({{"error", message}})};
}

}  // namespace steplab::net
