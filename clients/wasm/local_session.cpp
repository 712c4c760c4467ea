#include "clients/wasm/local_session.hpp"

#include <chrono>
#include <utility>

namespace steplab::wasm {
namespace {

MemoryHost::Options withClock(MemoryHost::Options options) {
    options.clock = [] {
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        return static_cast<std::uint64_t>(now.count());
    };
    return options;
}

}  // namespace

LocalSession::LocalSession(MemoryHost::Options files, Peer peer, const MakeProtocol& makeProtocol)
    : peer_{std::move(peer)},
      host_{withClock(std::move(files))},
      protocol_{makeProtocol(*this, host_)} {}

bool LocalSession::work() {
    constexpr unsigned slicesAtOnce = 4;
    return !isClosed_ && host_.runSlices(slicesAtOnce);
}

void LocalSession::send(std::string bytes) {
    if (!isClosed_) peer_.send(std::move(bytes));
}

/// No other client shares this thread, so long work delays only the one who asked for it.
void LocalSession::runInBackground(std::function<void()> work, std::function<void()> done) {
    work();
    done();
}

}  // namespace steplab::wasm
