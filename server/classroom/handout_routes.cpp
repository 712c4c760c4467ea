#include <utility>

#include "protocols/archive/archive.hpp"
#include "server/api/machine_copies.hpp"
#include "server/api/routes.hpp"
#include "server/classroom/handouts.hpp"
#include "server/classroom/presentation.hpp"
#include "server/host/names.hpp"
#include "server/labs/access.hpp"
#include "server/labs/secrets.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// Anyone may copy a machine that is on show, so its owner has consented to that much.
OrRefusal<MachinePtr> machineToHandOut(const Exchange& x) {
    const MachinePtr machine = reachMachine(x.who, x.lab->machines(), *x.text("machine"));
    if (!machine) return refused(404, "there is no such machine");
    if (authorOf(*machine) == x.who.id || machine == x.lab->presentation().liveMachine())
        return machine;
    return refused(403, "to hand out another's work, first present it with their consent");
}

Task<HttpResponse> handOut(Exchange& x) {
    const OrRefusal<MachinePtr> machine = machineToHandOut(x);
    if (!machine) co_return responseOf(machine.error());
    const Result<std::string> name = cleanName(x.text("name").value_or((*machine)->info().name));
    if (!name) co_return refusalResponse(400, name.error().message);
    OrRefusal<MachineRecord> record = co_await (*machine)->record();
    if (!record) co_return responseOf(record.error());
    const Handout handout{.id = newId(),
                          .name = *name,
                          .by = x.who.name,
                          .time = timestamp(),
                          .isa = record->program->isa->id,
                          .path = record->program->path,
                          .step = record->position.value,
                          .setup = (*machine)->draft().setup};
    std::string bytes =
        co_await onWorker([&] { return archive::encode(std::exchange(*record, {})); });
    x.memory.force(bytes.size());

    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    if (auto allowed = machineToHandOut(x); !allowed) co_return responseOf(allowed.error());
    const OrRefusal<> added = co_await x.lab->handouts().add(*ticket, handout, std::move(bytes));
    if (!added) co_return responseOf(added.error());
    co_return HttpResponse{.status = 201, .body = Handouts::describe(handout)};
}

Task<HttpResponse> listHandouts(Exchange& x) {
    const std::vector<Handout> handouts = x.lab->handouts().list();
    LongAnswer list = longList(x);
    for (const Handout& handout : handouts) co_await list.writeElement(Handouts::describe(handout));
    co_return list.finish("]");
}

Task<HttpResponse> withdrawHandout(Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const std::string id = x.parameters.at("handout");
    const OrRefusal<> removed = co_await x.lab->handouts().remove(*ticket, id);
    co_return removed ? jsonResponse(nlohmann::json::object()) : responseOf(removed.error());
}

Task<HttpResponse> copyHandout(Exchange& x) {
    const OrRefusal<Handout> handout = x.lab->handouts().find(x.parameters.at("handout"));
    if (!handout) co_return responseOf(handout.error());
    OrRefusal<std::string> bytes = co_await x.lab->handouts().readArchive(handout->id);
    if (!bytes) co_return responseOf(bytes.error());
    if (auto room = x.memory.resizeUnlessSmall(bytes->size()); !room) {
        co_return responseOf(room.error());
    }
    const MachineCopy copy{
        .name = handout->name, .handout = handout->id, .setup = handout->setup, .make = [&] {
            return withStatus(503, archive::decode(std::exchange(*bytes, {})));
        }};
    co_return co_await answerWithCopy(x, copy);
}

}  // namespace

std::vector<Route> handoutRoutes() {
    const std::string all = "/api/labs/{lab}/handouts";
    return {
        {"POST", all, Role::staff, handOut, {{"machine"}, {"name", BodyField::Type::text, true}}},
        {"GET", all, Role::member, listHandouts},
        {"DELETE", all + "/{handout}", Role::staff, withdrawHandout},
        {"POST", all + "/{handout}/copies", Role::member, copyHandout},
    };
}

}  // namespace steplab
