#include <unistd.h>

#include <array>
#include <chrono>

#include "clients/cli/system.hpp"
#include "clients/wasm/javascript.hpp"
#include "clients/wasm/local_session.hpp"
#include "server/files.hpp"

namespace steplab::cli {

/// Says whether a read of stdin would return without waiting.
STEPLAB_IMPORT("canRead") bool canReadStdin();

void serveStdio(const MakeProtocol& makeProtocol) {
    std::string unsent;
    wasm::LocalSession session{
        {.readFile = [](const std::string& path) { return readWholeFile(path); },
         .realPath = canonicalPath},
        {.send = [&](const std::string& bytes) { unsent += bytes; }},
        makeProtocol};
    // A write waits while the peer is behind in reading, and so the machine waits too.
    const auto flush = [&] {
        if (!unsent.empty())
            static_cast<void>(::write(STDOUT_FILENO, unsent.data(), unsent.size()));
        unsent.clear();
    };

    std::array<char, 65'536> block{};
    while (!session.isClosed()) {
        flush();
        const bool hasWork = session.work();
        flush();
        if (session.isClosed() || (hasWork && !canReadStdin())) continue;
        const ssize_t count = ::read(STDIN_FILENO, block.data(), block.size());
        if (count <= 0) break;
        session.protocol().receive({block.data(), static_cast<std::size_t>(count)});
    }

    // A shell's pipeline ends its input and goes on reading, so a run gets a moment to finish.
    using namespace std::chrono_literals;
    const auto inputEnded = std::chrono::steady_clock::now();
    for (auto lastSent = inputEnded; session.work();) {
        const auto now = std::chrono::steady_clock::now();
        if (!unsent.empty()) lastSent = now;
        flush();
        if (now - lastSent > 500ms || now - inputEnded > 5s) break;
    }
    flush();
}

}  // namespace steplab::cli
