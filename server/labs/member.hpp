#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace steplab {

/// Each role may do all that the ones before it may.
enum class Role : std::uint8_t { anyone, member, staff, administrator };

constexpr std::string_view roleName(Role role) {
    constexpr std::array names{"anyone", "member", "staff", "administrator"};
    return names.at(static_cast<std::size_t>(role));
}

/// Who is calling, as the gate has found.
struct Identity {
    Role role{};
    std::string id;  ///< A member's id, or `administrator`.
    std::string name;

    static Identity administrator() {
        return {Role::administrator, "administrator", "administrator"};
    }

    bool isStaff() const { return role >= Role::staff; }
};

struct RaisedHand {
    std::string since;
    std::string machine;  ///< The id of the machine that the question is about, or empty.
    std::string note;
};

/// What staff wrote to a raised hand.
struct HandAnswer {
    std::string by;
    std::string text;
    std::string time;
    std::string machine;  ///< It is the hand's.
};

/// A token that a browser got in exchange for a link. Signing out ends it, and leaves the link.
struct BrowserSession {
    std::string tokenHash;
    std::string linkHash;
};

struct Member {
    std::string id;
    std::string name;
    Role role = Role::member;
    std::string reference;  ///< The e-mail address or student number from a roster; may be empty.
    std::string joined;
    std::vector<std::string> tokenHashes;  ///< Each personal link has one, until it is revoked.
    std::vector<BrowserSession> sessions;
    std::optional<RaisedHand> hand;
    std::optional<HandAnswer> answer;  ///< It stays until the member has dismissed it.

    Identity identity() const { return {role, id, name}; }
};

}  // namespace steplab
