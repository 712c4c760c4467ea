#include <fmt/format.h>

#include <algorithm>

#include "core/text/ascii.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/classroom/notes.hpp"
#include "server/grading/gradebook.hpp"
#include "server/host/names.hpp"
#include "server/labs/access.hpp"
#include "server/labs/token.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// This fits a sentence or two. The rest is better said in person.
constexpr std::size_t maxHandTextBytes = 1'000;

/// With `selfOrSenior`, a TA may do it for anyone but the instructor.
enum class AllowedFor : std::uint8_t { self, selfOrStaff, selfOrSenior };

/// Gives a copy of the member in the path.
OrRefusal<Member> namedMember(const Exchange& x, AllowedFor allowed) {
    const std::string& given = x.parameters.at("member");
    const std::string& id = given == "me" ? x.who.id : given;
    if (id != x.who.id && (allowed == AllowedFor::self || !x.who.isStaff())) {
        return refused(403, "you may do this only for yourself");
    }
    const Member* member = x.lab->findMember(id);
    if (member == nullptr) return refused(404, "there is no such member");
    if (allowed == AllowedFor::selfOrSenior && x.lab->isInstructor(*member) && id != x.who.id &&
        x.who.role != Role::administrator) {
        return refused(403, "only the administrator may do this to the lab's instructor");
    }
    return *member;
}

/// It edits the member, and gives the answer.
using MemberChange = OrRefusal<nlohmann::json> (*)(const Exchange&, Member&);

Task<HttpResponse> changeMember(AllowedFor allowed, MemberChange change, int status, Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    OrRefusal<Member> member = namedMember(x, allowed);
    if (!member) co_return responseOf(member.error());
    const OrRefusal<nlohmann::json> answer = change(x, *member);
    if (!answer) co_return responseOf(answer.error());
    const LabUpdate labUpdate{.members = {*member}};
    const OrRefusal<> saved = co_await x.lab->update(*ticket, labUpdate);
    co_return saved ? jsonResponse(*answer, status) : responseOf(saved.error());
}

Handler changingMember(AllowedFor allowed, MemberChange change, int status = 200) {
    return std::bind_front(changeMember, allowed, change, status);
}

OrRefusal<nlohmann::json> addDevice(const Exchange& x, Member& member) {
    if (auto room = checkRoomForLink(member); !room) return refused(429, room.error().message);
    const std::string token = issueToken(x.lab->id(), member);
    return memberView(x, member, token);
}

OrRefusal<nlohmann::json> revoke(const Exchange& x, Member& member) {
    member.tokenHashes.clear();
    member.sessions.clear();
    member.hand.reset();
    return memberView(x, member);
}

OrRefusal<nlohmann::json> reissue(const Exchange& x, Member& member) {
    member.tokenHashes.clear();
    member.sessions.clear();
    return addDevice(x, member);
}

OrRefusal<nlohmann::json> renameMember(const Exchange& x, Member& member) {
    const Result<std::string> name = cleanName(x.text("name").value_or(member.name));
    if (!name) return refused(400, name.error().message);
    const bool isOtherName = nameKey(*name) != nameKey(member.name);
    if (isOtherName && (nameKey(*name) == Identity::administrator().name ||
                        x.lab->findMemberNamed(*name) != nullptr)) {
        return refused(409, fmt::format("the name {} is taken", inQuotes(*name)));
    }
    member.name = *name;
    if (const std::optional<std::string> typed = x.text("reference")) {
        const Result<std::string> reference = trimmed(*typed).empty() ? "" : cleanName(*typed);
        if (!reference) return refused(400, "`reference` is wrong: " + reference.error().message);
        member.reference = *reference;
    }
    return memberView(x, member);
}

OrRefusal<nlohmann::json> signIn(const Exchange& x, Member& member) {
    nlohmann::json view = memberView(x, member);
    view["token"] = issueSessionToken(x.lab->id(), member, x.tokenHash);
    return view;
}

OrRefusal<nlohmann::json> signOut(const Exchange& x, Member& member) {
    const std::string link = linkHashOf(member, x.tokenHash);
    std::erase_if(member.sessions,
                  [&](const BrowserSession& it) { return it.tokenHash == x.tokenHash; });
    if (!x.body.value("replaceLink", false)) return memberView(x, member);
    std::erase(member.tokenHashes, link);
    return addDevice(x, member);
}

OrRefusal<nlohmann::json> raiseHand(const Exchange& x, Member& member) {
    // A hand that is up keeps its place in the queue.
    RaisedHand hand{member.hand ? member.hand->since : timestamp(), x.text("machine").value_or(""),
                    x.text("note").value_or("")};
    if (hand.note.size() > maxHandTextBytes) {
        return refused(400, "a note has at most " + std::to_string(maxHandTextBytes) + " bytes");
    }
    if (!hand.machine.empty() && !reachMachine(x.who, x.lab->machines(), hand.machine)) {
        return refused(404, "there is no such machine");
    }
    member.hand = std::move(hand);
    member.answer.reset();
    return memberView(x, member);
}

OrRefusal<nlohmann::json> lowerHand(const Exchange& x, Member& member) {
    member.hand.reset();
    if (member.id == x.who.id) member.answer.reset();
    return memberView(x, member);
}

/// Lowers the hand, and gives the member with the answer.
Task<OrRefusal<Member>> saveAnswer(Exchange& x, std::string text) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return refused(ticket.error());
    OrRefusal<Member> member = namedMember(x, AllowedFor::selfOrStaff);
    if (!member) co_return member;
    if (!member->hand) co_return refused(409, "this hand is no longer raised");
    member->answer = {x.who.name, std::move(text), timestamp(), member->hand->machine};
    member->hand.reset();
    const LabUpdate labUpdate{.members = {*member}};
    const OrRefusal<> saved = co_await x.lab->update(*ticket, labUpdate);
    co_return saved.map([&] { return *member; });
}

Task<HttpResponse> answerHand(Exchange& x) {
    const std::string text{trimmed(x.body["text"].get_ref<const std::string&>())};
    if (text.empty() || text.size() > maxHandTextBytes) {
        co_return refusalResponse(400,
                                  fmt::format("an answer has 1 to {} bytes", maxHandTextBytes));
    }
    const OrRefusal<Member> member = co_await saveAnswer(x, text);
    if (!member) co_return responseOf(member.error());
    // A note keeps the answer with the program. If there is no room for it, the answer still
    // counts.
    if (const MachinePtr machine = x.lab->machines().find(member->answer->machine)) {
        const AnchoredNote onNoLine{newNote(x.who, *machine, text).value()};
        const RightsCheck granted;
        static_cast<void>(co_await addNote(machine, onNoLine, granted));
    }
    co_return jsonResponse(memberView(x, *member));
}

Task<HttpResponse> showSelf(Exchange& x) {
    const Member* member = x.lab->findMember(x.who.id);
    nlohmann::json view =
        memberView(x, member != nullptr ? *member : Member{x.who.id, x.who.name, x.who.role});
    view["lab"] = {{"id", x.lab->id()}, {"name", x.lab->settings().name}};
    co_return jsonResponse(view);
}

/// Takes a member and their checks out of the lab, and gives their id.
Task<OrRefusal<std::string>> takeOutOfLab(Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return refused(ticket.error());
    const OrRefusal<Member> member = namedMember(x, AllowedFor::selfOrSenior);
    if (!member) co_return refused(member.error());
    const LabUpdate labUpdate{.removedMembers = {member->id}};
    const OrRefusal<> saved = co_await x.lab->update(*ticket, labUpdate);
    if (!saved) co_return refused(saved.error());
    // Otherwise the checks go when the gradebook is next read.
    if (x.lab->gradebook) static_cast<void>(co_await x.lab->gradebook->forget(member->id));
    co_return member->id;
}

Task<HttpResponse> removeMember(Exchange& x) {
    const OrRefusal<std::string> id = co_await takeOutOfLab(x);
    if (!id) co_return responseOf(id.error());
    // This finishes the change that was allowed above, even for staff who removed themselves.
    const RightsCheck granted;
    for (const MachinePtr& machine : x.lab->machines().ownedBy(*id)) {
        const OrRefusal<> removed =
            co_await machine->remove("Its owner has been removed from the lab.", granted);
        if (!removed && x.lab->machines().find(machine->info().id)) {
            co_return responseOf(removed.error());
        }
    }
    co_return jsonResponse(nlohmann::json::object());
}

}  // namespace

std::vector<Route> memberRoutes() {
    using enum AllowedFor;
    const std::string one = "/api/labs/{lab}/members/{member}";
    return {
        {"GET", "/api/labs/{lab}/me", Role::member, showSelf},
        {"PATCH",
         one,
         Role::staff,
         changingMember(selfOrSenior, renameMember),
         {{"name", BodyField::Type::text, true}, {"reference", BodyField::Type::text, true}}},
        {"DELETE", one, Role::staff, removeMember},
        {"POST", one + "/devices", Role::member, changingMember(self, addDevice, 201)},
        {"POST", one + "/sign-in", Role::member, changingMember(self, signIn, 201)},
        {"POST",
         one + "/sign-out",
         Role::member,
         changingMember(self, signOut),
         {{"replaceLink", BodyField::Type::flag, true}}},
        {"POST", one + "/token", Role::member, changingMember(selfOrSenior, reissue)},
        {"DELETE", one + "/token", Role::staff, changingMember(selfOrSenior, revoke)},
        {"PUT",
         one + "/hand",
         Role::member,
         changingMember(self, raiseHand),
         {{"machine", BodyField::Type::text, true}, {"note", BodyField::Type::text, true}}},
        {"DELETE", one + "/hand", Role::member, changingMember(selfOrStaff, lowerHand)},
        {"POST", one + "/hand/answer", Role::staff, answerHand, {{"text"}}},
    };
}

}  // namespace steplab
