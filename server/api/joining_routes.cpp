#include <fmt/format.h>

#include <utility>

#include "core/text/ascii.hpp"
#include "protocols/csv/csv.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/host/names.hpp"
#include "server/labs/roster.hpp"
#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/timestamp.hpp"

// The three ways into a lab: with its join code, added by staff, or from a roster.
namespace steplab {
namespace {

OrRefusal<> checkRoomInLab(std::uint64_t quota, const Lab& lab, std::size_t newcomers) {
    if (newcomers == 0 || lab.members().byId.size() + newcomers <= quota) return {};
    return refused(429, fmt::format("the lab is full: its quota is {} members", quota));
}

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

OrRefusal<Member> newcomerOf(const Exchange& x) {
    const OrRefusal<Role> role = roleToJoinAs(x);
    if (!role) return refused(role.error());
    const Result<std::string> name = cleanName(*x.text("name"));
    if (!name) return refused(400, name.error().message);
    if (nameKey(*name) == Identity::administrator().name || x.lab->hasMemberNamed(*name)) {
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

std::string linksCsv(const nlohmann::json& rows) {
    // Without the byte order mark, Excel reads the names in the system's old encoding.
    std::string text = "\xef\xbb\xbf" + csv::formatRow({"name", "reference", "link"});
    for (const nlohmann::json& row : rows) {
        text += csv::formatRow({row["name"].get<std::string>(), row["reference"].get<std::string>(),
                                row["link"].is_null() ? "" : row["link"].get<std::string>()});
    }
    return text;
}

struct Enrolment {
    LabUpdate labUpdate;    ///< It adds those who are new.
    HttpResponse response;  ///< It has a row for everyone.
};

/// This runs on a worker, while the lab's members stay as they are.
OrRefusal<Enrolment> enrol(const Exchange& x, const std::vector<RosterRow>& roster,
                           std::uint64_t quota) {
    RosterMatcher matcher{x.lab->members().byId};
    LabUpdate labUpdate;
    nlohmann::json rows = nlohmann::json::array();
    for (const RosterRow& row : roster) {
        nlohmann::json view{{"reference", row.reference}, {"token", nullptr}, {"link", nullptr}};
        const Member* member = matcher.match(row);
        if (member == nullptr) {
            Member& fresh = labUpdate.members.emplace_back(Member{.id = newId(),
                                                                  .name = row.name,
                                                                  .reference = row.reference,
                                                                  .joined = timestamp()});
            const std::string token = issueToken(x.lab->id(), fresh);
            view["token"] = token;
            view["link"] = personalLink(x, x.lab->id(), token);
            member = &fresh;
        }
        view["id"] = member->id;
        view["name"] = member->name;
        rows.push_back(std::move(view));
    }
    return checkRoomInLab(quota, *x.lab, labUpdate.members.size()).map([&] {
        return Enrolment{std::move(labUpdate),
                         x.query("format") == "csv"
                             ? download("links.csv", "text/csv; charset=utf-8", linksCsv(rows))
                             : jsonResponse(rows)};
    });
}

Task<HttpResponse> importRoster(Exchange& x) {
    Result<std::vector<RosterRow>> roster =
        co_await onWorker([&] { return parseRoster(std::exchange(x.request.body, {})); });
    if (!roster) co_return refusalResponse(400, roster.error().message);
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const std::uint64_t quota = x.parts.context->quotas.membersPerLab;
    OrRefusal<Enrolment> enrolment =
        co_await onWorker([&] { return enrol(x, std::exchange(*roster, {}), quota); });
    if (!enrolment) co_return responseOf(enrolment.error());
    const OrRefusal<> saved = co_await x.lab->update(*ticket, std::move(enrolment->labUpdate));
    co_return saved ? std::move(enrolment->response) : responseOf(saved.error());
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
        {"POST", "/api/labs/{lab}/roster", Role::staff, importRoster},
    };
}

}  // namespace steplab
