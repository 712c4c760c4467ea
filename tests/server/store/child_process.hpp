#pragma once

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <functional>
#include <stdexcept>
#include <thread>
#include <utility>

namespace steplab::test {

/// Runs a function in a process of its own, which a test can kill or put under a limit.
class ChildProcess {
public:
    explicit ChildProcess(const std::function<bool()>& work) : id_{fork()} {
        if (id_ < 0) throw std::runtime_error{"cannot fork"};
        if (id_ > 0) return;
        try {
            _exit(work() ? 0 : 1);
        } catch (...) {
            _exit(2);
        }
    }
    ~ChildProcess() { kill(); }
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;

    pid_t id() const { return id_; }

    /// Waits for the end, and says whether the function returned true.
    bool succeeds() {
        int status = -1;
        waitpid(std::exchange(id_, 0), &status, 0);
        return status == 0;
    }

    void kill() {
        if (id_ == 0) return;
        ::kill(id_, SIGKILL);
        succeeds();
    }

private:
    pid_t id_;
};

/// Waits for what another process does, and gives up after two minutes.
inline bool eventually(const std::function<bool()>& condition) {
    for (int attempt = 0; attempt < 12'000; ++attempt) {
        if (condition()) return true;
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    }
    return false;
}

/// From now on this process cannot write beyond this offset in any file, as if the disk were full.
inline void limitFileSize(rlim_t bytes) {
    std::signal(SIGXFSZ, SIG_IGN);
    rlimit limit{};
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = std::min(bytes, limit.rlim_max);
    setrlimit(RLIMIT_FSIZE, &limit);
}

}  // namespace steplab::test
