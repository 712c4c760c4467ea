#include <fmt/format.h>

#include <algorithm>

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

Result<> checkRoomInLab(const ServiceParts& parts, const Lab& lab, std::size_t newcomers) {
    const std::uint64_t quota = parts.context->quotas.membersPerLab;
    if (newcomers == 0 || lab.members().size() + newcomers <= quota) return {};
    return fail(fmt::format("the lab is full: its quota is {} members", quota));
}

/// A join code is checked whoever brings it, so that the local user can try a link as a student.
tl::expected<Role, Refusal> roleToJoinAs(const ServiceParts& parts, const Exchange& x) {
    if (const auto role = x.text("role"); role && (x.who.isStaff() || role != "member")) {
        if (!x.who.isStaff()) return refused(403, "only the lab's staff may give a role");
        if (role == roleName(Role::member)) return Role::member;
        if (role == roleName(Role::staff)) return Role::staff;
        return refused(400, "`role` must be member or staff");
    }
    if (!isJoinCode(x.text("joinCode").value_or(""), x.lab->settings().joinCode)) {
        return parts.gate->failedAttempt(x.request.caller, {403, "the join code is wrong"});
    }
    if (!x.lab->settings().isOpen) {
        return refused(403, "joining is closed: ask the staff for a personal link");
    }
    return Role::member;
}

Result<> checkNameIsFree(const Lab& lab, const std::string& name) {
    const std::string key = nameKey(name);
    const auto isSame = [&key](const auto& it) {
        return it.second.name.size() == key.size() && nameKey(it.second.name) == key;
    };
    if (key != Identity::administrator().name && std::ranges::none_of(lab.members(), isSame))
        return {};
    return fail(
        fmt::format("the name {} is taken. If it is yours, open your personal link or ask the "
                    "staff for a new one",
                    inQuotes(name)));
}

void join(const ServiceParts& parts, const ExchangePtr& x) {
    const auto answer = std::make_shared<nlohmann::json>();
    x->lab->update(
        [parts, x, answer]() -> std::optional<LabUpdate> {
            const auto role = roleToJoinAs(parts, *x);
            if (!role) {
                x->refuse(role.error().status, role.error().message);
                return std::nullopt;
            }
            const Result<std::string> name = cleanName(*x->text("name"));
            if (!x->succeeded(name, 400) || !x->succeeded(checkNameIsFree(*x->lab, *name), 409) ||
                !x->succeeded(checkRoomInLab(parts, *x->lab, 1), 429)) {
                return std::nullopt;
            }
            Member member{.id = newId(), .name = *name, .role = *role, .joined = timestamp()};
            const std::string token = issueToken(x->lab->id(), member);
            *answer = memberView(*x, member, token);
            return LabUpdate{.members = {member}};
        },
        [x, answer](const Result<>& saved) {
            if (x->succeeded(saved)) x->reply(*answer, 201);
        });
}

/// Enrols those who are new, and puts a row for everyone in `answer`.
LabUpdate enrol(const Exchange& x, const std::vector<RosterRow>& roster, nlohmann::json& answer) {
    RosterMatcher matcher{x.lab->members()};
    LabUpdate labUpdate;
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
        answer.push_back(std::move(view));
    }
    return labUpdate;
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

void importRoster(const ServiceParts& parts, const ExchangePtr& x) {
    const Result<std::vector<RosterRow>> roster = parseRoster(x->request.body);
    if (!x->succeeded(roster, 400)) return;
    const auto answer = std::make_shared<nlohmann::json>(nlohmann::json::array());
    x->lab->update(
        [parts, x, roster, answer]() -> std::optional<LabUpdate> {
            LabUpdate labUpdate = enrol(*x, *roster, *answer);
            const Result<> room = checkRoomInLab(parts, *x->lab, labUpdate.members.size());
            return x->succeeded(room, 429) ? std::optional{std::move(labUpdate)} : std::nullopt;
        },
        [x, answer](const Result<>& saved) {
            if (!x->succeeded(saved)) return;
            if (x->query("format") != "csv") return x->reply(*answer);
            x->download("links.csv", "text/csv; charset=utf-8", linksCsv(*answer));
        });
}

}  // namespace

std::vector<Route> joiningRoutes(const ServiceParts& parts) {
    using enum BodyField::Type;
    return {
        {"POST",
         "/api/labs/{lab}/members",
         Role::anyone,
         std::bind_front(join, parts),
         {{"name"}, {"joinCode", text, true}, {"role", text, true}}},
        {"POST", "/api/labs/{lab}/roster", Role::staff, std::bind_front(importRoster, parts)},
    };
}

}  // namespace steplab
