#include "server/net/stdio.hpp"

#include "server/files.hpp"
#include "server/net/connection.hpp"
#include "server/net/descriptor_channel.hpp"

namespace steplab::net {

void serveStdio(const MakeProtocol& makeProtocol) {
    Loop loop;
    std::shared_ptr<MemoryHost> host;
    host = std::make_shared<MemoryHost>(
        MemoryHost::Options{.readFile = [](const std::string& path) { return readWholeFile(path); },
                            .realPath = canonicalPath,
                            .onWork = [&] { loop.post([&] { host->runSlices(1); }); }});

    const auto make = [&](Wire& wire, Host& /*same*/) { return makeProtocol(wire, *host); };
    auto connection = std::make_shared<Connection>(
        loop, Connection::Options{.name = "stdio", .makeProtocol = make, .answersAfterEnd = true});
    const std::weak_ptr<Connection> alive = connection;
    connection->setHost(host);
    std::exchange(connection, nullptr)->start(makeDescriptorChannel(loop, 0, 1), "");
    loop.runUntil([&] { return alive.expired(); });
}

}  // namespace steplab::net
