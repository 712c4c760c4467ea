#include <algorithm>

#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/labs/access.hpp"
#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// This fits a sentence or two. The rest is better said in person.
constexpr std::size_t maxNoteBytes = 1'000;

enum class AllowedFor : std::uint8_t { self, selfOrStaff };

/// Gives the member in the path, or refuses the request and gives null.
const Member* namedMember(const Exchange& x, AllowedFor allowed) {
    const std::string& given = x.parameters.at("member");
    const std::string& id = given == "me" ? x.who.id : given;
    if (id != x.who.id && (allowed == AllowedFor::self || !x.who.isStaff())) {
        x.refuse(403, "you may do this only for yourself");
        return nullptr;
    }
    const Member* member = x.lab->findMember(id);
    if (member == nullptr) x.refuse(404, "there is no such member");
    return member;
}

/// `change` edits the member and gives the answer, or nothing after a refusal.
using MemberChange = std::optional<nlohmann::json> (*)(const Exchange&, Member&);

auto changingMember(AllowedFor allowed, MemberChange change, int status = 200) {
    return [=](const ExchangePtr& x) {
        const auto answer = std::make_shared<std::optional<nlohmann::json>>();
        x->lab->update(
            [=]() -> std::optional<LabUpdate> {
                const Member* found = namedMember(*x, allowed);
                if (found == nullptr) return std::nullopt;
                Member member = *found;
                *answer = change(*x, member);
                return *answer ? std::optional{LabUpdate{.members = {member}}} : std::nullopt;
            },
            [=](const Result<>& saved) {
                if (x->succeeded(saved)) x->reply(**answer, status);
            });
    };
}

std::optional<nlohmann::json> addDevice(const Exchange& x, Member& member) {
    if (!x.succeeded(checkRoomForLink(member), 429)) return std::nullopt;
    const std::string token = issueToken(x.lab->id(), member);
    return memberView(x, member, token);
}

std::optional<nlohmann::json> revoke(const Exchange& x, Member& member) {
    member.tokenHashes.clear();
    member.sessions.clear();
    return memberView(x, member);
}

std::optional<nlohmann::json> reissue(const Exchange& x, Member& member) {
    revoke(x, member);
    return addDevice(x, member);
}

/// The caller's token may have ended while the request waited its turn. It is then refused.
std::optional<std::string> callerHash(const Exchange& x, const Member& member) {
    std::string hash = digest(x.request.caller.token.value_or(""));
    if (std::ranges::count(validHashesOf(member), hash) != 0) return hash;
    x.refuse(401, "the token has been revoked");
    return std::nullopt;
}

std::optional<nlohmann::json> signIn(const Exchange& x, Member& member) {
    const std::optional<std::string> hash = callerHash(x, member);
    if (!hash) return std::nullopt;
    nlohmann::json view = memberView(x, member);
    view["token"] = issueSessionToken(x.lab->id(), member, *hash);
    return view;
}

std::optional<nlohmann::json> signOut(const Exchange& x, Member& member) {
    const std::optional<std::string> hash = callerHash(x, member);
    if (!hash) return std::nullopt;
    const std::string link = linkHashOf(member, *hash);
    std::erase_if(member.sessions, [&](const BrowserSession& it) { return it.tokenHash == *hash; });
    if (!x.body.value("replaceLink", false)) return memberView(x, member);
    std::erase(member.tokenHashes, link);
    return addDevice(x, member);
}

std::optional<nlohmann::json> raiseHand(const Exchange& x, Member& member) {
    // A hand that is up keeps its place in the queue.
    RaisedHand hand{member.hand ? member.hand->since : timestamp(), x.text("machine").value_or(""),
                    x.text("note").value_or("")};
    if (hand.note.size() > maxNoteBytes) {
        x.refuse(400, "a note has at most " + std::to_string(maxNoteBytes) + " bytes");
        return std::nullopt;
    }
    if (!hand.machine.empty() && !reachMachine(x.who, x.lab->machines(), hand.machine)) {
        x.refuse(404, "there is no such machine");
        return std::nullopt;
    }
    member.hand = std::move(hand);
    return memberView(x, member);
}

std::optional<nlohmann::json> lowerHand(const Exchange& x, Member& member) {
    member.hand.reset();
    return memberView(x, member);
}

void showSelf(const ExchangePtr& x) {
    const Member* member = x->lab->findMember(x->who.id);
    nlohmann::json view =
        memberView(*x, member != nullptr ? *member : Member{x->who.id, x->who.name, x->who.role});
    view["lab"] = {{"id", x->lab->id()}, {"name", x->lab->settings().name}};
    x->reply(view);
}

void removeMachinesOf(const std::string& owner, const ExchangePtr& x) {
    const std::vector<MachinePtr> machines = x->lab->machines().ownedBy(owner);
    if (machines.empty()) return x->reply(nlohmann::json::object());
    machines.back()->remove("Its owner has been removed from the lab.",
                            [=](const Result<>& removed) {
                                if (x->succeeded(removed)) removeMachinesOf(owner, x);
                            });
}

void removeMember(const ExchangePtr& x) {
    const Member* member = namedMember(*x, AllowedFor::selfOrStaff);
    if (member == nullptr) return;
    x->lab->update([id = member->id] { return LabUpdate{.removedMembers = {id}}; },
                   [x, id = member->id](const Result<>& saved) {
                       if (x->succeeded(saved)) removeMachinesOf(id, x);
                   });
}

}  // namespace

std::vector<Route> memberRoutes() {
    using enum AllowedFor;
    const std::string one = "/api/labs/{lab}/members/{member}";
    return {
        {"GET", "/api/labs/{lab}/me", Role::member, showSelf},
        {"DELETE", one, Role::staff, removeMember},
        {"POST", one + "/devices", Role::member, changingMember(self, addDevice, 201)},
        {"POST", one + "/sign-in", Role::member, changingMember(self, signIn, 201)},
        {"POST",
         one + "/sign-out",
         Role::member,
         changingMember(self, signOut),
         {{"replaceLink", BodyField::Type::flag, true}}},
        {"POST", one + "/token", Role::member, changingMember(selfOrStaff, reissue)},
        {"DELETE", one + "/token", Role::staff, changingMember(selfOrStaff, revoke)},
        {"PUT",
         one + "/hand",
         Role::member,
         changingMember(self, raiseHand),
         {{"machine", BodyField::Type::text, true}, {"note", BodyField::Type::text, true}}},
        {"DELETE", one + "/hand", Role::member, changingMember(selfOrStaff, lowerHand)},
    };
}

}  // namespace steplab
