#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/result.hpp"
#include "server/labs/member.hpp"

namespace steplab {

class Database;

/// A member's token is `LAB-MEMBER-SECRET`, so the gate knows which hashes to compare it with.
struct TokenHolder {
    std::string lab;
    std::string member;
};

std::optional<TokenHolder> holderOf(std::string_view token);
bool isAdministratorToken(std::string_view token);

/// Adds a link's hash to the member, and gives its token, which is kept nowhere.
std::string issueToken(const std::string& lab, Member& member);
/// A script may rely on any link, so no limit ends one. A member who has too many gets no more.
Result<> checkRoomForLink(const Member& member);

/// Issues a token for a browser's session. `callerHash` is that of the link, or of another session.
std::string issueSessionToken(const std::string& lab, Member& member,
                              const std::string& callerHash);
/// Gives the hash of the link that a session came from. A link's own hash is returned as it is.
std::string linkHashOf(const Member& member, const std::string& tokenHash);

/// Gives the hashes of all links and sessions that let the member in.
std::vector<std::string> validHashesOf(const Member& member);
bool holdsToken(const Member& member, const std::string& hash);

/// Replaces the administrator's token, and gives the new one.
Result<std::string> issueAdministratorToken(Database& database);
/// Gives an empty text until a token has been issued.
Result<std::string> readAdministratorHash(Database& database);

/// A code is short enough to type from a projector, and at 80 bits too long to guess.
std::string newJoinCode();
/// Ignores case, spaces and hyphens in what was typed.
bool isJoinCode(std::string_view typed, std::string_view code);

}  // namespace steplab
