#include <algorithm>

#include "core/text/ascii.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/host/names.hpp"
#include "server/labs/lab_directory.hpp"
#include "server/labs/secrets.hpp"
#include "server/labs/token.hpp"
#include "server/machines/machine_set.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// The live list is asked for every second, so it holds only what a member is working on.
constexpr std::size_t machinesPerClassRow = 3;

void createLab(const ServiceParts& parts, const ExchangePtr& x) {
    const Result<std::string> name = cleanName(*x->text("name"));
    if (!x->succeeded(name, 400)) return;
    const std::string id = newId();
    const LabSettings settings{.name = *name, .created = timestamp(), .joinCode = newJoinCode()};
    Member staff{.id = newId(), .name = "Staff", .role = Role::staff, .joined = settings.created};
    const std::string token = issueToken(id, staff);

    parts.directory->create(id, {settings, {staff}}, [=](const Result<>& created) {
        if (!x->succeeded(created)) return;
        x->reply({{"id", id},
                  {"name", settings.name},
                  {"joinCode", settings.joinCode},
                  {"staffToken", token},
                  {"joinLink", joinLink(*x, id, settings.joinCode)},
                  {"staffLink", personalLink(*x, id, token)}},
                 201);
    });
}

void showLabs(const ServiceParts& parts, const ExchangePtr& x) {
    parts.directory->list([x](const Result<std::vector<LabListing>>& labs) {
        if (!x->succeeded(labs)) return;
        nlohmann::json list = nlohmann::json::array();
        for (const auto& [id, settings] : *labs) {
            list.push_back({{"id", id},
                            {"name", settings.name},
                            {"created", settings.created},
                            {"open", settings.isOpen}});
        }
        x->reply(list);
    });
}

void showLab(const ExchangePtr& x) {
    const LabSettings& settings = x->lab->settings();
    nlohmann::json view{{"id", x->lab->id()}, {"name", settings.name}, {"open", settings.isOpen}};
    if (x->who.isStaff()) {
        view["created"] = settings.created;
        view["joinCode"] = settings.joinCode;
        view["joinLink"] = joinLink(*x, x->lab->id(), settings.joinCode);
    }
    x->reply(view);
}

void changeLab(const ExchangePtr& x) {
    x->lab->update(
        [x]() -> std::optional<LabUpdate> {
            LabSettings settings = x->lab->settings();
            const Result<std::string> name = cleanName(x->text("name").value_or(settings.name));
            if (!x->succeeded(name, 400)) return std::nullopt;
            settings.name = *name;
            settings.isOpen = x->body.value("open", settings.isOpen);
            if (x->body.value("newJoinCode", false)) settings.joinCode = newJoinCode();
            return LabUpdate{settings};
        },
        [x](const Result<>& saved) {
            if (x->succeeded(saved)) showLab(x);
        });
}

void deleteLab(const ServiceParts& parts, const ExchangePtr& x) {
    parts.directory->remove(x->lab, [x](const Result<>& removed) {
        if (x->succeeded(removed)) x->reply(nlohmann::json::object());
    });
}

nlohmann::json classRow(const Exchange& x, const Member& member) {
    std::vector<MachinePtr> machines = x.lab->machines().ownedBy(member.id);
    // Within one millisecond, the newer machine comes first.
    std::ranges::reverse(machines);
    std::ranges::stable_sort(machines, std::greater{}, [](const MachinePtr& machine) {
        return std::string_view{machine->info().updated};
    });
    nlohmann::json row = memberView(x, member);
    row["machineCount"] = machines.size();
    auto& shown = row["machines"] = nlohmann::json::array();
    for (const MachinePtr& machine : machines) {
        const bool isAskedAbout = member.hand && member.hand->machine == machine->info().id;
        if (shown.size() < machinesPerClassRow || isAskedAbout) {
            shown.push_back(machineView(x, *machine));
        }
    }
    return row;
}

std::vector<std::string> memberIdsByName(const Lab& lab) {
    std::multimap<std::string, std::string> byName;
    for (const auto& [id, member] : lab.members()) byName.emplace(lowerCased(member.name), id);
    std::vector<std::string> ids;
    for (const auto& [name, id] : byName) ids.push_back(id);
    return ids;
}

auto listingMembers(const ServiceParts& parts,
                    nlohmann::json (*view)(const Exchange&, const Member&)) {
    return [loop = parts.context, view](const ExchangePtr& x) {
        const std::vector<std::string> ids = memberIdsByName(*x->lab);
        replyWithLongList(*loop, x, ids.size(), [x, ids, view](std::size_t index) {
            const Member* member = x->lab->findMember(ids[index]);
            return member != nullptr ? view(*x, *member) : nlohmann::json{};
        });
    };
}

}  // namespace

std::vector<Route> labRoutes(const ServiceParts& parts) {
    using enum BodyField::Type;
    return {
        {"POST", "/api/labs", Role::administrator, std::bind_front(createLab, parts), {{"name"}}},
        {"GET", "/api/labs", Role::administrator, std::bind_front(showLabs, parts)},
        {"GET", "/api/labs/{lab}", Role::anyone, showLab},
        {"PATCH",
         "/api/labs/{lab}",
         Role::staff,
         changeLab,
         {{"name", text, true}, {"open", flag, true}, {"newJoinCode", flag, true}}},
        {"DELETE", "/api/labs/{lab}", Role::staff, std::bind_front(deleteLab, parts)},
        {"GET", "/api/labs/{lab}/class", Role::staff, listingMembers(parts, classRow)},
        {"GET", "/api/labs/{lab}/members", Role::staff, listingMembers(parts, memberView)},
    };
}

}  // namespace steplab
