#include "protocols/dap/joining.hpp"

#include <utility>

#include "protocols/dap/descriptions.hpp"
#include "protocols/dap/loading.hpp"

namespace steplab::dap {

Reply<std::unique_ptr<Lease>> joinAndAnswer(Session& session, Conduct conduct, std::string path,
                                            Reply<Value> reply) {
    return [=, &session](Result<std::unique_ptr<Lease>> lease) {
        if (!lease) return reply(fail(lease.error()));
        const Value machine = describeMachine((*lease)->summary());
        session.attachment.join(std::move(*lease), conduct, path);
        reply(Value{{"machine", machine}});
    };
}

void launchMachine(Session& session, const LaunchOptions& options, const Reply<Value>& reply) {
    load(session, options, [=, &session](Result<Loaded> loaded) {
        if (!loaded) return reply(fail(loaded.error()));
        session.attachment.leave();
        session.launched = options;
        session.host.launch(options.machine, std::move(loaded->machine),
                            joinAndAnswer(session, loaded->conduct, loaded->path, reply));
    });
}

}  // namespace steplab::dap
