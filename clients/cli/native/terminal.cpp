#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>

#include "clients/cli/system.hpp"
#include "core/text/terminal_filter.hpp"

namespace steplab::cli {
namespace {

/// The signal handlers share this, and call only what POSIX allows there.
struct TerminalChanges {
    termios usualMode{};
    std::atomic<bool> wantsKeys;
    std::atomic<bool> isRaw;
    std::atomic<bool> isStyled;
};

TerminalChanges& terminalChanges() {
    static constinit TerminalChanges changes;
    return changes;
}

/// A job in the background would be stopped for touching the terminal, which is the shell's then.
bool isInForeground() {
    const pid_t group = tcgetpgrp(STDIN_FILENO);
    return group < 0 || group == getpgrp();
}

void enterRawMode() {
    TerminalChanges& changes = terminalChanges();
    termios mode{};
    if (!changes.wantsKeys || changes.isRaw || !isInForeground()) return;
    if (tcgetattr(STDIN_FILENO, &mode) != 0 || changes.isRaw) return;
    // A pager has the terminal, and its mode is not the one to put back.
    if ((mode.c_lflag & ICANON) == 0) return;
    changes.usualMode = mode;
    changes.isRaw = true;
    // The terminal still makes signals of Ctrl-C and Ctrl-Z.
    mode.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    tcsetattr(STDIN_FILENO, TCSANOW, &mode);
}

void leaveRawMode() {
    TerminalChanges& changes = terminalChanges();
    if (changes.isRaw && isInForeground()) tcsetattr(STDIN_FILENO, TCSANOW, &changes.usualMode);
    changes.isRaw = false;
}

/// Puts the terminal back, and lets the signal do what it would have done.
void restoreTerminalAt(int signal) {
    const int interruptedError = errno;
    leaveRawMode();
    if (terminalChanges().isStyled) {
        constexpr std::string_view reset = TerminalFilter::reset;
        [[maybe_unused]] const ssize_t written = write(STDOUT_FILENO, reset.data(), reset.size());
    }
    static_cast<void>(std::signal(signal, SIG_DFL));
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, signal);
    sigprocmask(SIG_UNBLOCK, &only, nullptr);
    static_cast<void>(std::raise(signal));

    // Only Ctrl-Z comes back here, when the job goes on.
    static_cast<void>(std::signal(signal, restoreTerminalAt));
    enterRawMode();
    errno = interruptedError;
}

void restoreTerminalAtSignals() {
    for (const int signal : {SIGINT, SIGQUIT, SIGTSTP, SIGTERM, SIGHUP, SIGPIPE, SIGALRM, SIGUSR1,
                             SIGUSR2, SIGXCPU, SIGXFSZ, SIGABRT, SIGSEGV}) {
        // One that is ignored, as under nohup, stays so.
        struct sigaction before{};
        sigaction(signal, nullptr, &before);
        if (before.sa_handler == SIG_DFL) static_cast<void>(std::signal(signal, restoreTerminalAt));
    }
    // A job that was stopped for reading in the background comes to the front with this one.
    static_cast<void>(std::signal(SIGCONT, [](int /*signal*/) {
        const int interruptedError = errno;
        enterRawMode();
        errno = interruptedError;
    }));
}

}  // namespace

void takeKeyboard() {
    if (!terminalChanges().wantsKeys.exchange(true)) restoreTerminalAtSignals();
    enterRawMode();
}

void releaseKeyboard() {
    terminalChanges().wantsKeys = false;
    leaveRawMode();
}

std::string readKeys(bool waits) {
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
    if (!waits && (!terminalChanges().isRaw || poll(&input, 1, 0) <= 0)) return {};
    std::array<char, 4096> keys{};
    for (;;) {
        const ssize_t count = read(STDIN_FILENO, keys.data(), keys.size());
        if (count >= 0) return {keys.data(), static_cast<std::size_t>(count)};
        if (!waits || (errno != EINTR && errno != EAGAIN)) return {};
        // An earlier program may have left the terminal non-blocking.
        poll(&input, 1, -1);
    }
}

void resetScreenAtSignal() {
    terminalChanges().isStyled = true;
    restoreTerminalAtSignals();
}

}  // namespace steplab::cli
