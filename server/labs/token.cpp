#include "server/labs/token.hpp"

#include <algorithm>

#include "core/text/ascii.hpp"
#include "server/labs/secrets.hpp"
#include "server/store/database.hpp"

namespace steplab {
namespace {

constexpr std::size_t secretLength = 32;
constexpr std::size_t joinCodeLength = 16;
constexpr std::string_view administratorPrefix = "admin-";
constexpr const char* administratorKind = "administrator";

/// This is far more than a person copies by hand, and keeps a member's record under 20 KB.
constexpr std::size_t maxLinks = 256;
/// This allows for browsers on many computers that were never signed out. One more ends the oldest.
constexpr std::size_t maxSessions = 16;

std::string newToken(const std::string& lab, const Member& member) {
    return lab + '-' + member.id + '-' + randomText(secretLength);
}

}  // namespace

std::optional<TokenHolder> holderOf(std::string_view token) {
    const std::size_t first = token.find('-');
    const std::size_t last = token.rfind('-');
    if (first == last) return std::nullopt;
    TokenHolder holder{std::string{token.substr(0, first)},
                       std::string{token.substr(first + 1, last - first - 1)}};
    return isId(holder.lab) && isId(holder.member) ? std::optional{holder} : std::nullopt;
}

bool isAdministratorToken(std::string_view token) {
    return token.starts_with(administratorPrefix);
}

std::string issueToken(const std::string& lab, Member& member) {
    std::string token = newToken(lab, member);
    member.tokenHashes.push_back(digest(token));
    return token;
}

Result<> checkRoomForLink(const Member& member) {
    if (member.tokenHashes.size() < maxLinks) return {};
    return fail("you have " + std::to_string(maxLinks) +
                " personal links: ask the staff to replace them with a new one");
}

std::string issueSessionToken(const std::string& lab, Member& member,
                              const std::string& callerHash) {
    std::string token = newToken(lab, member);
    member.sessions.push_back({digest(token), linkHashOf(member, callerHash)});
    if (member.sessions.size() > maxSessions) member.sessions.erase(member.sessions.begin());
    return token;
}

std::string linkHashOf(const Member& member, const std::string& tokenHash) {
    const auto session = std::ranges::find(member.sessions, tokenHash, &BrowserSession::tokenHash);
    return session == member.sessions.end() ? tokenHash : session->linkHash;
}

std::vector<std::string> validHashesOf(const Member& member) {
    std::vector<std::string> hashes = member.tokenHashes;
    for (const BrowserSession& session : member.sessions) hashes.push_back(session.tokenHash);
    return hashes;
}

bool holdsToken(const Member& member, const std::string& hash) {
    bool holds = false;
    for (const std::string& known : validHashesOf(member)) holds |= isSameSecret(hash, known);
    return holds;
}

Result<std::string> issueAdministratorToken(Database& database) {
    const std::string token = std::string{administratorPrefix} + randomText(secretLength);
    const RecordChange change = RecordChange::put(administratorKind, "hash", digest(token));
    return database.write(outsideLabs, {&change, 1}).map([&token](const auto& /*growth*/) {
        return token;
    });
}

Result<std::string> readAdministratorHash(Database& database) {
    return database.readKind(outsideLabs.lab, administratorKind).map([](const auto& records) {
        return records.empty() ? "" : records.front().value;
    });
}

std::string newJoinCode() {
    return randomText(joinCodeLength);
}

bool isJoinCode(std::string_view typed, std::string_view code) {
    std::string plain = lowerCased(typed);
    std::erase_if(plain, [](char c) { return c == '-' || isAsciiSpace(c); });
    return isSameSecret(plain, code);
}

}  // namespace steplab
