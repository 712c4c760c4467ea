#include "server/net/stdio.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/write.hpp>

#include "server/files.hpp"
#include "server/net/connection.hpp"
#include "server/platform.hpp"

namespace steplab::net {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

namespace {

/// Asio makes a descriptor non-blocking, which the shell that shares it must not be left with.
class BorrowedDescriptor {
public:
    BorrowedDescriptor(Loop& loop, int descriptor)
        : stream{loop.context(), ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0)},
          flags_{::fcntl(descriptor, F_GETFL)} {}
    BorrowedDescriptor(const BorrowedDescriptor&) = delete;
    BorrowedDescriptor& operator=(const BorrowedDescriptor&) = delete;
    ~BorrowedDescriptor() { ::fcntl(stream.native_handle(), F_SETFL, flags_); }

    asio::posix::stream_descriptor stream;

private:
    int flags_;
};

class StdioChannel final : public Channel, public std::enable_shared_from_this<StdioChannel> {
public:
    explicit StdioChannel(Loop& loop) : input_{loop, STDIN_FILENO}, output_{loop, STDOUT_FILENO} {}

    void read(ReadCallback done) override {
        input_.stream.async_read_some(
            asio::buffer(incoming_),
            [self = shared_from_this(), done = std::move(done)](ErrorCode, std::size_t count) {
                done({self->incoming_.data(), count});
            });
    }

    void write(std::vector<std::string> messages, WriteCallback done) override {
        auto bytes = std::make_shared<const Outgoing>(std::move(messages));
        asio::async_write(output_.stream, bytes->buffers<asio::const_buffer>(),
                          [self = shared_from_this(), bytes, done = std::move(done)](
                              ErrorCode error, std::size_t) { done(!error); });
    }

    void close(std::string_view /*reason*/) override { input_.stream.cancel(); }

    /// The peer is the process that started this one, and may take its time.
    void abortAfter(std::optional<std::chrono::milliseconds> /*delay*/) override {}

private:
    BorrowedDescriptor input_;
    BorrowedDescriptor output_;
    std::array<char, 16'384> incoming_{};
};

}  // namespace

std::shared_ptr<Channel> makeStdioChannel(Loop& loop) {
    platform::surviveBrokenPipes();
    return std::make_shared<StdioChannel>(loop);
}

void serveStdio(const MakeProtocol& makeProtocol) {
    Loop loop;
    std::shared_ptr<MemoryHost> host;
    host = std::make_shared<MemoryHost>(MemoryHost::Options{
        .readFile = [](const std::string& path) { return readWholeFile(path); },
        .realPath = canonicalPath,
        .onWork = [&] { loop.post([&] { host->runSlices(1); }); },
        .clock =
            [&] { return static_cast<std::uint64_t>(loop.now().time_since_epoch().count()); }});

    const auto make = [&](Wire& wire, Host& /*same*/) { return makeProtocol(wire, *host); };
    auto connection = std::make_shared<Connection>(
        loop, Connection::Options{.name = "stdio", .makeProtocol = make, .answersAfterEnd = true});
    const std::weak_ptr<Connection> alive = connection;
    connection->setHost(host);
    std::exchange(connection, nullptr)->start(makeStdioChannel(loop), "");
    loop.runUntil([&] { return alive.expired(); });
}

}  // namespace steplab::net
