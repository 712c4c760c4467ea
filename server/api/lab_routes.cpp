#include <algorithm>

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

/// The live list may be asked for every second, so it holds only what a member is working on.
constexpr std::size_t machinesPerClassRow = 3;

Task<HttpResponse> createLab(Exchange& x) {
    const Result<std::string> name = cleanName(*x.text("name"));
    if (!name) co_return refusalResponse(400, name.error().message);
    const std::string id = newId();
    const LabSettings settings{.name = *name, .created = timestamp(), .joinCode = newJoinCode()};
    Member staff{.id = newId(), .name = "Staff", .role = Role::staff, .joined = settings.created};
    const std::string token = issueToken(id, staff);
    const LabUpdate initial{settings, {staff}};

    if (auto allowed = co_await x.rights.confirm(); !allowed) co_return responseOf(allowed.error());
    const OrRefusal<> created = co_await x.parts.directory->create(id, initial);
    if (!created) co_return responseOf(created.error());
    co_return jsonResponse({{"id", id},
                            {"name", settings.name},
                            {"joinCode", settings.joinCode},
                            {"staffToken", token},
                            {"joinLink", joinLink(x, id, settings.joinCode)},
                            {"staffLink", personalLink(x, id, token)}},
                           201);
}

Task<HttpResponse> showLabs(Exchange& x) {
    const auto labs = co_await x.parts.directory->list();
    if (!labs) co_return responseOf(labs.error());
    LongAnswer list = longList(x);
    for (const LabListing& lab : *labs) {
        const nlohmann::json row{{"id", lab.id},
                                 {"name", lab.settings.name},
                                 {"created", lab.settings.created},
                                 {"open", lab.settings.isOpen}};
        co_await list.writeElement(row);
    }
    co_return list.finish("]");
}

Task<HttpResponse> showLab(Exchange& x) {
    const LabSettings& settings = x.lab->settings();
    nlohmann::json view{{"id", x.lab->id()}, {"name", settings.name}, {"open", settings.isOpen}};
    if (x.who.isStaff()) {
        view["created"] = settings.created;
        view["joinCode"] = settings.joinCode;
        view["joinLink"] = joinLink(x, x.lab->id(), settings.joinCode);
    }
    co_return jsonResponse(view);
}

Task<HttpResponse> changeLab(Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    LabSettings settings = x.lab->settings();
    const Result<std::string> name = cleanName(x.text("name").value_or(settings.name));
    if (!name) co_return refusalResponse(400, name.error().message);
    settings.name = *name;
    settings.isOpen = x.body.value("open", settings.isOpen);
    if (x.body.value("newJoinCode", false)) settings.joinCode = newJoinCode();
    const LabUpdate labUpdate{settings};
    const OrRefusal<> saved = co_await x.lab->update(*ticket, labUpdate);
    if (!saved) co_return responseOf(saved.error());
    co_return co_await showLab(x);
}

Task<HttpResponse> deleteLab(Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const OrRefusal<> removed = co_await x.parts.directory->remove(*ticket, x.lab);
    co_return removed ? jsonResponse(nlohmann::json::object()) : responseOf(removed.error());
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

template <nlohmann::json (*view)(const Exchange&, const Member&)>
Task<HttpResponse> listMembers(Exchange& x) {
    LongAnswer list = longList(x);
    MembersByName members{*x.lab};
    while (const Member* member = members.next()) co_await list.writeElement(view(x, *member));
    co_return list.finish("]");
}

}  // namespace

std::vector<Route> labRoutes() {
    using enum BodyField::Type;
    return {
        {"POST", "/api/labs", Role::administrator, createLab, {{"name"}}},
        {"GET", "/api/labs", Role::administrator, showLabs},
        {"GET", "/api/labs/{lab}", Role::anyone, showLab},
        {"PATCH",
         "/api/labs/{lab}",
         Role::staff,
         changeLab,
         {{"name", text, true}, {"open", flag, true}, {"newJoinCode", flag, true}}},
        {"DELETE", "/api/labs/{lab}", Role::staff, deleteLab},
        {"GET", "/api/labs/{lab}/class", Role::staff, listMembers<classRow>},
        {"GET", "/api/labs/{lab}/members", Role::staff, listMembers<memberView>},
    };
}

}  // namespace steplab
