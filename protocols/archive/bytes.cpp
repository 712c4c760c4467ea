#include "protocols/archive/bytes.hpp"

namespace steplab::archive {

void VarintWriter::number(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) bytes += static_cast<char>(value | 0x80U);
    bytes += static_cast<char>(value);
}

void VarintWriter::text(std::string_view value) {
    number(value.size());
    bytes += value;
}

std::uint64_t VarintReader::number(std::uint64_t most) {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
        const std::uint64_t byte = static_cast<unsigned char>(rest_.front());
        rest_.remove_prefix(1);
        if (shift == 63 && byte > 1) break;
        value |= (byte & 0x7fU) << shift;
        if (byte < 0x80) return value <= most ? value : reject();
    }
    return reject();
}

std::size_t VarintReader::count(std::size_t most) {
    const std::size_t length = number(most);
    return length <= rest_.size() ? length : reject();
}

std::string VarintReader::text() {
    const std::size_t length = count();
    std::string value{rest_.substr(0, length)};
    rest_.remove_prefix(length);
    return value;
}

std::uint64_t VarintReader::reject() {
    hasFailed_ = true;
    rest_ = {};
    return 0;
}

std::string checksum(std::string_view bytes) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    std::string result;
    for (; result.size() < checksumBytes; hash >>= 8U) result += static_cast<char>(hash);
    return result;
}

}  // namespace steplab::archive
