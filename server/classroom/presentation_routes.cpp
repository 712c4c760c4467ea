#include <utility>

#include "server/api/machine_copies.hpp"
#include "server/api/routes.hpp"
#include "server/api/views.hpp"
#include "server/classroom/presentation.hpp"
#include "server/labs/access.hpp"
#include "server/timestamp.hpp"

namespace steplab {
namespace {

/// A follower is at most a second behind, in which a machine runs fewer steps than this.
constexpr std::uint64_t maxStepsToCopiedStep = std::uint64_t{1} << 31U;

/// The class does not learn who was asked, nor who said no.
nlohmann::json showView(const Exchange& x) {
    const Presentation& presentation = x.lab->presentation();
    const Show* show = presentation.show();
    if (show == nullptr) return nullptr;
    const DaemonMachine& machine = *presentation.machine();
    const bool isAsked = show->state == Show::State::asking && authorOf(machine) == x.who.id;
    if (show->state != Show::State::live && !isAsked && !x.who.isStaff()) return nullptr;

    const Owner author{authorOf(machine), machine.info().owner.name};
    nlohmann::json view{{"state", show->stateName()},
                        {"machine", show->machine},
                        {"name", machine.info().name},
                        {"isa", machine.draft().isa},
                        {"path", machine.draft().path},
                        {"owner", x.lab->currentName(author)},
                        {"ownerId", author.id},
                        {"fromCheck", !machine.info().workOf.empty()},
                        {"presenter", x.lab->currentName(show->presenter)},
                        {"presenterId", show->presenter.id},
                        {"since", show->since}};
    if (x.who.isStaff()) view["followers"] = presentation.followerCount();
    return view;
}

Task<HttpResponse> showPresentation(Exchange& x) {
    co_return jsonResponse(showView(x));
}

/// It gives the show that is to replace the lab's.
using ShowChange = OrRefusal<std::optional<Show>> (*)(const Exchange&, const Presentation&);

Task<HttpResponse> changeShow(ShowChange change, Exchange& x) {
    const auto ticket = co_await x.lab->beginChange(x.rights);
    if (!ticket) co_return responseOf(ticket.error());
    const OrRefusal<std::optional<Show>> show = change(x, x.lab->presentation());
    if (!show) co_return responseOf(show.error());
    const OrRefusal<> saved = co_await x.lab->presentation().change(*ticket, *show);
    if (!saved) co_return responseOf(saved.error());
    co_return jsonResponse(*show ? showView(x) : nlohmann::json::object());
}

OrRefusal<std::optional<Show>> present(const Exchange& x, const Presentation& presentation) {
    const MachinePtr machine = reachMachine(x.who, x.lab->machines(), *x.text("machine"));
    if (!machine) return refused(404, "there is no such machine");
    if (!machine->info().hasProgram) {
        return refused(409, "this program has never run, so there is no machine to present");
    }
    const bool hasConsent = authorOf(*machine) == x.who.id || machine == presentation.liveMachine();
    return Show{hasConsent ? Show::State::live : Show::State::asking, machine->info().id, x.owner(),
                timestamp()};
}

OrRefusal<std::optional<Show>> consent(const Exchange& x, const Presentation& presentation) {
    const MachinePtr machine = presentation.machine();
    if (!machine || machine->info().id != x.text("machine") || authorOf(*machine) != x.who.id ||
        presentation.show()->state == Show::State::declined) {
        return refused(409, "nobody is asking to present this machine of yours");
    }
    Show show = *presentation.show();
    show.state = x.body.at("granted").get<bool>() ? Show::State::live : Show::State::declined;
    show.since = timestamp();
    return show;
}

OrRefusal<std::optional<Show>> endShow(const Exchange& x, const Presentation& presentation) {
    const MachinePtr machine = presentation.machine();
    if (x.who.isStaff() || (machine && authorOf(*machine) == x.who.id)) return std::nullopt;
    return refused(403, "only staff and the machine's owner may end a presentation");
}

OrRefusal<Machine> machineAtStep(MachineRecord record, std::optional<Step> step) {
    OrRefusal<Machine> machine = withStatus(409, Machine::restore(std::move(record)));
    if (!machine || !step) return machine;
    const Timeline& history = machine->timeline();
    if (*step < history.start() || *step > history.end() ||
        !machine->seekWithin(*step, maxStepsToCopiedStep)) {
        return refused(409, "the presented machine no longer has that step: take a copy again");
    }
    return machine;
}

Task<HttpResponse> copyPresented(Exchange& x) {
    const MachinePtr shown = x.lab->presentation().liveMachine();
    if (!shown) co_return responseOf(Presentation::nothingOnShow());
    OrRefusal<MachineRecord> record = co_await shown->record();
    if (!record) co_return responseOf(record.error());
    // Its owner may have withdrawn their consent while it woke.
    if (x.lab->presentation().liveMachine() != shown) {
        co_return responseOf(Presentation::nothingOnShow());
    }
    std::optional<Step> step;
    if (x.body.contains("step")) step = Step{x.body["step"].get<std::uint64_t>()};
    const MachineCopy copy{.name = x.text("name").value_or(shown->info().name),
                           .setup = shown->draft().setup,
                           .make = [&] { return machineAtStep(std::exchange(*record, {}), step); }};
    co_return co_await answerWithCopy(x, copy);
}

}  // namespace

std::vector<Route> presentationRoutes() {
    using enum BodyField::Type;
    const std::string path = "/api/labs/{lab}/presentation";
    return {
        {"GET", path, Role::member, showPresentation},
        {"PUT", path, Role::staff, std::bind_front(changeShow, present), {{"machine"}}},
        {"DELETE", path, Role::member, std::bind_front(changeShow, endShow)},
        {"POST",
         path + "/consent",
         Role::member,
         std::bind_front(changeShow, consent),
         {{"machine"}, {"granted", flag}}},
        {"POST",
         path + "/copies",
         Role::member,
         copyPresented,
         {{"step", count, true}, {"name", text, true}}},
    };
}

}  // namespace steplab
