#include "clients/wasm/local_session.hpp"

#include <utility>

namespace steplab::wasm {

LocalSession::LocalSession(MemoryHost::Options files, Peer peer, const MakeProtocol& makeProtocol)
    : peer_{std::move(peer)}, host_{std::move(files)}, protocol_{makeProtocol(*this, host_)} {}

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
