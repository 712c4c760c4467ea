#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace steplab::gdb {

/// We announce this size, and gdb splits its transfers to fit. It is also gdb's own largest size.
inline constexpr std::size_t maxPacketBytes = 16'384;

/// This much data fits in a reply when every byte takes two. gdb asks again for the rest.
inline constexpr std::size_t maxReplyData = maxPacketBytes / 2 - 8;

/// A frame is one packet or one control byte from the client.
struct Frame {
    enum class Kind : std::uint8_t {
        packet,
        corrupt,    ///< The packet's checksum is wrong.
        oversized,  ///< The packet is longer than `maxPacketBytes`.
        interrupt,  ///< The user pressed Ctrl-C.
        resend,     ///< Our last packet arrived damaged.
    };

    Kind kind{};
    std::string payload;
};

/// Finds frames in a stream, however it is cut up. Acknowledgements and noise are passed over.
class FrameReader {
public:
    /// Consumes `bytes` up to the end of the next frame, or all of them if none ends there.
    std::optional<Frame> read(std::string_view& bytes);

private:
    enum class Expecting : std::uint8_t { start, payload, firstDigit, secondDigit };

    std::optional<Frame> take(char byte);

    Expecting expecting_{};
    Frame frame_;
    std::uint8_t sum_{};
    unsigned firstDigit_{};
};

/// Returns `$payload#checksum`. A notification starts with `%` instead.
std::string framed(std::string_view payload, char start = '$');

}  // namespace steplab::gdb
