#include "server/make_service.hpp"

#include <cstdlib>

#include "server/api/router.hpp"
#include "server/api/routes.hpp"
#include "server/labs/connection_host.hpp"

namespace steplab {
namespace {

class LabService final : public Service {
public:
    explicit LabService(Backend backend)
        : backend_{std::move(backend)},
          router_{*backend_.runtime, backend_.gate, allRoutes(backend_)} {}

    ~LabService() override {
        backend_.runtime->stop();
        backend_.localMachines->saveBeforeExit();
        backend_.directory->shutDown();
        backend_.store->stop();
    }

    void handle(HttpRequest request, std::function<void(HttpResponse)> respond) override {
        router_.handle(std::move(request), std::move(respond));
    }

    void admit(Caller caller, std::function<void(std::string)> evict,
               std::function<void(Admission)> reply) override {
        backend_.gate->check(caller, [this, caller, evict, reply](const Verdict& verdict) {
            auto admission =
                verdict.and_then([&](const Pass& pass) { return hostFor(caller, pass, evict); });
            reply(std::move(admission).map_error(responseOf));
        });
    }

private:
    tl::expected<std::unique_ptr<Host>, Refusal> hostFor(const Caller& caller, const Pass& pass,
                                                         std::function<void(std::string)> evict) {
        using Refused = tl::unexpected<Refusal>;
        auto host = std::make_unique<ConnectionHost>(backend_.gate, backend_.localMachines, caller,
                                                     std::move(evict));
        if (pass.who.role == Role::anyone) {
            if (pass.lab) return Refused{{401, "a token is needed"}};
            host->expectLogin(*backend_.runtime);
        } else if (const Result<> adopted = host->adopt(pass); !adopted) {
            return Refused{{429, adopted.error().message}};
        }
        return host;
    }

    Backend backend_;
    Router router_;
};

Result<> hostAtStart(MachineSet& machines, NamedMachine named) {
    const Identity owner = Identity::administrator();
    DraftText text = DraftText::of(named.machine.program());
    Result<> hosted;
    // Nothing is stored, so the reply comes at once.
    machines.create({owner.id, owner.name}, std::move(named.name), HostedMachine::Lifetime::daemon,
                    std::move(named.machine), std::move(text),
                    [&hosted](const Result<MachinePtr>& created) {
                        if (!created) hosted = fail(created.error());
                    });
    return hosted;
}

}  // namespace

std::string defaultDataLocation() {
    const char* state = std::getenv("XDG_STATE_HOME");
    if (state != nullptr && *state == '/') return std::string{state} + "/steplab";
    const char* home = std::getenv("HOME");
    return std::string{home != nullptr && *home != '\0' ? home : "."} + "/.local/state/steplab";
}

bool isSharedData(const std::string& location) {
    return isPostgresUrl(location);
}

Result<std::unique_ptr<Service>> makeService(EventLoop& loop, ServiceOptions options) {
    auto database = openDatabase(options.data);
    if (!database) return fail(database.error());
    auto stored = loadMachines(**database, outsideLabs.lab);
    if (!stored) return fail("cannot read the store: " + stored.error().message);

    Backend backend{.loop = &loop};
    backend.runtime = std::make_shared<Runtime>(loop, options.quotas);
    backend.store = std::make_shared<Store>(loop, std::move(*database));
    backend.directory = std::make_shared<Directory>(backend.runtime, backend.store);
    backend.gate = std::make_shared<Gate>(backend.runtime, backend.store, backend.directory,
                                          options.data && isSharedData(*options.data));
    backend.localMachines =
        MachineSet::make(backend.runtime, {backend.store, outsideLabs, {}}, std::move(*stored));

    auto service = std::make_unique<LabService>(backend);
    for (NamedMachine& named : options.machines) {
        if (auto hosted = hostAtStart(*backend.localMachines, std::move(named)); !hosted) {
            return fail(hosted.error());
        }
    }
    return service;
}

}  // namespace steplab
