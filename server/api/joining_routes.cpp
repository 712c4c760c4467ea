#include <fmt/format.h>

#include "core/text/ascii.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/host/names.hpp"
#include "server/labs/room_in_lab.hpp"
#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/timestamp.hpp"

// One person comes into a lab with its join code, or is added by staff. server/rosters adds many.
namespace steplab {
namespace {

/// A join code is checked whoever brings it, so that the local user can try a link as a student.
OrRefusal<Role> roleToJoinAs(const Exchange& x) {
    if (const auto role = x.text("role"); role && (x.who.isStaff() || role != "member")) {
        if (!x.who.isStaff()) return refused(403, "only the lab's staff may give a role");
        if (role == roleName(Role::member)) return Role::member;
        if (role == roleName(Role::staff)) return Role::staff;
        return refused(400, "`role` must be member or staff");
    }
    if (!isJoinCode(x.text("joinCode").value_or(""), x.lab->settings().joinCode)) {
        return refused(
            x.parts.gate->failedAttempt(x.request.caller, {403, "the join code is wrong"}));
    }
    if (!x.lab->settings().isOpen) {
        return refused(403, "joining is closed: ask the staff for a personal link");
    }
    return Role::member;
}

/// A roster has "Last, First" where its student would type "First Last". If they could join under
/// that, their marks would be split between two members.
bool isOnRosterInOtherOrder(const Lab& lab, const std::string& name) {
    for (std::size_t space = name.find(' '); space != std::string::npos;
         space = name.find(' ', space + 1)) {
        const Member* member =
            lab.findMemberNamed(name.substr(space + 1) + ", " + name.substr(0, space));
        if (member != nullptr && !member->reference.empty()) return true;
    }
    return false;
}

OrRefusal<Member> newcomerOf(const Exchange& x) {
    const OrRefusal<Role> role = roleToJoinAs(x);
    if (!role) return refused(role.error());
    const Result<std::string> name = cleanName(*x.text("name"));
    if (!name) return refused(400, name.error().message);
    if (nameKey(*name) == Identity::administrator().name ||
        x.lab->findMemberNamed(*name) != nullptr ||
        (!x.who.isStaff() && isOnRosterInOtherOrder(*x.lab, *name))) {
        return refused(409, fmt::format("the name {} is taken. If it is yours, open your personal "
                                        "link or ask the staff for a new one",
                                        inQuotes(*name)));
    }
    return checkRoomInLab(x.parts.context->quotas.membersPerLab, *x.lab, 1).map([&] {
        return Member{.id = newId(), .name = *name, .role = *role, .joined = timestamp()};
    });
}

Task<HttpResponse> join(Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    OrRefusal<Member> member = newcomerOf(x);
    if (!member) co_return responseOf(member.error());
    const std::string token = issueToken(x.lab->id(), *member);
    const LabUpdate labUpdate{.members = {*member}};
    const OrRefusal<> saved = co_await x.lab->update(*ticket, labUpdate);
    co_return saved ? jsonResponse(memberView(x, *member, token), 201) : responseOf(saved.error());
}

}  // namespace

std::vector<Route> joiningRoutes() {
    using enum BodyField::Type;
    return {
        {"POST",
         "/api/labs/{lab}/members",
         Role::anyone,
         join,
         {{"name"}, {"joinCode", text, true}, {"role", text, true}}},
    };
}

}  // namespace steplab
