#include "server/service.hpp"

#include "server/api/routes.hpp"
#include "server/labs/connection_host.hpp"

namespace steplab {
namespace {

class LabService final : public Service {
public:
    explicit LabService(ServiceParts parts)
        : parts_{std::move(parts)}, routes_{allRoutes(parts_)} {}

    ~LabService() override {
        parts_.context->stop();
        parts_.machinesOutsideLabs->saveBeforeExit();
        parts_.directory->shutDown();
        parts_.store->stop();
    }

    void handle(HttpRequest request, std::function<void(HttpResponse)> respond) override {
        routeRequest(parts_, routes_, std::move(request), std::move(respond));
    }

    void admit(Caller caller, std::function<void(std::string)> evict,
               std::function<void(Admission)> reply) override {
        parts_.gate->check(caller, [this, caller, evict, reply](const GateResult& result) {
            auto admission = result.and_then([&](const IdentifiedCaller& identified) {
                return hostFor(caller, identified, evict);
            });
            reply(std::move(admission).map_error(responseOf));
        });
    }

private:
    tl::expected<std::unique_ptr<Host>, Refusal> hostFor(const Caller& caller,
                                                         const IdentifiedCaller& identified,
                                                         std::function<void(std::string)> evict) {
        auto host = std::make_unique<ConnectionHost>(parts_.gate, parts_.machinesOutsideLabs,
                                                     caller, std::move(evict));
        if (identified.who.role == Role::anyone) {
            if (identified.lab) return refused(401, "a token is needed");
            host->expectLogin(*parts_.context);
        } else if (const Result<> accepted = host->actAs(identified); !accepted) {
            return refused(429, accepted.error().message);
        }
        return host;
    }

    ServiceParts parts_;
    std::vector<Route> routes_;
};

Result<> hostAtStart(MachineSet& machines, NamedMachine named) {
    const Identity owner = Identity::administrator();
    DraftText text = DraftText::of(named.machine.program());
    Result<> hosted;
    // Nothing is stored, so the reply comes at once.
    machines.create({owner.id, owner.name}, std::move(named.name), DaemonMachine::Lifetime::daemon,
                    std::move(named.machine), std::move(text),
                    [&hosted](const Result<MachinePtr>& created) {
                        if (!created) hosted = fail(created.error());
                    });
    return hosted;
}

}  // namespace

bool ServiceOptions::isCluster() const {
    return data && isPostgresUrl(*data);
}

Result<std::unique_ptr<Service>> makeService(EventLoop& loop, ServiceOptions options) {
    auto database = openDatabase(options.data);
    if (!database) return fail(database.error());
    auto stored = loadMachines(**database, outsideLabs.lab);
    if (!stored) return fail("cannot read the store: " + stored.error().message);

    ServiceParts parts{.loop = &loop};
    parts.context = std::make_shared<ServiceContext>(loop, options.quotas);
    parts.store = std::make_shared<StoreThread>(loop, std::move(*database));
    parts.directory = std::make_shared<LabDirectory>(parts.context, parts.store);
    parts.gate =
        std::make_shared<Gate>(parts.context, parts.store, parts.directory, options.isCluster());
    parts.machinesOutsideLabs =
        MachineSet::make(parts.context, {parts.store, outsideLabs, {}}, std::move(*stored));

    auto service = std::make_unique<LabService>(parts);
    for (NamedMachine& named : options.machines) {
        if (auto hosted = hostAtStart(*parts.machinesOutsideLabs, std::move(named)); !hosted) {
            return fail(hosted.error());
        }
    }
    return service;
}

}  // namespace steplab
