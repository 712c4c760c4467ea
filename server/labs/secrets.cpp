#include "server/labs/secrets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <openssl/sha.h>

#include <array>
#include <stdexcept>
#include <vector>

#include "core/text/ascii.hpp"

namespace steplab {
namespace {

/// This leaves out the letters that are mistaken for digits.
constexpr std::string_view randomAlphabet = "0123456789abcdefghjkmnpqrstvwxyz";
constexpr std::size_t idLength = 10;

}  // namespace

std::string randomText(std::size_t length) {
    std::vector<unsigned char> bytes(length);
    if (RAND_bytes(bytes.data(), static_cast<int>(length)) != 1) {
        throw std::runtime_error{"the system has no source of random numbers"};
    }
    std::string text;
    for (const unsigned char byte : bytes) text += randomAlphabet[byte % randomAlphabet.size()];
    return text;
}

std::string newId() {
    std::string id = randomText(idLength);
    while (isAsciiDigit(id.front())) id = randomText(idLength);
    return id;
}

bool isId(std::string_view text) {
    return text.size() == idLength && text.find_first_not_of(randomAlphabet) == std::string::npos;
}

std::string digest(std::string_view text) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> hash{};
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), hash.data());
    return fmt::format("{:02x}", fmt::join(hash, ""));
}

bool isSameSecret(std::string_view given, std::string_view expected) {
    return given.size() == expected.size() &&
           CRYPTO_memcmp(given.data(), expected.data(), given.size()) == 0;
}

}  // namespace steplab
