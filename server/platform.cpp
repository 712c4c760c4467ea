#include "server/platform.hpp"

#include <fmt/format.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <malloc.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <span>
#include <sstream>
#include <string_view>

namespace steplab::platform {
namespace {

class OwnedSocket {
public:
    OwnedSocket(int family, int protocol)
        : descriptor_{::socket(family, SOCK_DGRAM | SOCK_CLOEXEC, protocol)} {}
    OwnedSocket(const OwnedSocket&) = delete;
    OwnedSocket& operator=(const OwnedSocket&) = delete;
    ~OwnedSocket() {
        if (descriptor_ >= 0) ::close(descriptor_);
    }

    int get() const { return descriptor_; }

private:
    int descriptor_;
};

void copyEnd(const sockaddr_storage& end, void* address, std::uint16_t& port) {
    if (end.ss_family == AF_INET) {
        const auto& inet = reinterpret_cast<const sockaddr_in&>(end);
        std::memcpy(address, &inet.sin_addr, sizeof inet.sin_addr);
        port = inet.sin_port;
    } else {
        const auto& inet = reinterpret_cast<const sockaddr_in6&>(end);
        std::memcpy(address, &inet.sin6_addr, sizeof inet.sin6_addr);
        port = inet.sin6_port;
    }
}

/// The user who holds a socket.
struct Holder {
    uid_t user{};
    bool isOpen{};
};

/// A socket that its owner has closed has no inode, and is reported as root's. Once it is gone
/// altogether, the kernel may answer with a listener on the same port.
Holder holderOf(uid_t user, std::uint64_t inode, unsigned state) {
    return {user, inode != 0 && state != TCP_LISTEN};
}

/// Asks the kernel about one socket, which takes the same time however many there are.
std::optional<Holder> askKernel(const sockaddr_storage& from, const sockaddr_storage& to) {
    struct {
        nlmsghdr header;
        inet_diag_req_v2 body;
    } question{};
    question.header.nlmsg_len = sizeof question;
    question.header.nlmsg_type = SOCK_DIAG_BY_FAMILY;
    question.header.nlmsg_flags = NLM_F_REQUEST;
    question.body.sdiag_family = static_cast<std::uint8_t>(from.ss_family);
    question.body.sdiag_protocol = IPPROTO_TCP;
    question.body.idiag_states = ~0U;
    inet_diag_sockid& id = question.body.id;
    id.idiag_cookie[0] = id.idiag_cookie[1] = INET_DIAG_NOCOOKIE;
    copyEnd(from, id.idiag_src, id.idiag_sport);
    copyEnd(to, id.idiag_dst, id.idiag_dport);

    struct {
        nlmsghdr header;
        inet_diag_msg body;
    } answer{};
    const OwnedSocket kernel{AF_NETLINK, NETLINK_SOCK_DIAG};
    if (::send(kernel.get(), &question, sizeof question, 0) < 0 ||
        ::recv(kernel.get(), &answer, sizeof answer, MSG_DONTWAIT) != sizeof answer ||
        answer.header.nlmsg_type != SOCK_DIAG_BY_FAMILY) {
        return std::nullopt;
    }
    return holderOf(answer.body.idiag_uid, answer.body.idiag_inode, answer.body.idiag_state);
}

/// Writes an end as /proc/net/tcp does, such as `0100007F:1267`. The address is in words of the
/// computer's own byte order.
std::string procTableText(const sockaddr_storage& end) {
    std::array<std::uint32_t, 4> words{};
    std::uint16_t port{};
    copyEnd(end, words.data(), port);
    const std::span address{words.data(), end.ss_family == AF_INET ? 1 : words.size()};
    return fmt::format("{:08X}:{:04X}", fmt::join(address, ""), ntohs(port));
}

/// This is slower than `askKernel`, and serves the kernels and sandboxes that do not answer that.
std::optional<Holder> searchSocketTable(const sockaddr_storage& from, const sockaddr_storage& to) {
    const std::string ends = fmt::format(": {} {} ", procTableText(from), procTableText(to));
    std::ifstream table{from.ss_family == AF_INET ? "/proc/net/tcp" : "/proc/net/tcp6"};
    for (std::string row; std::getline(table, row);) {
        const std::size_t found = row.find(ends);
        if (found == std::string::npos) continue;
        std::istringstream columns{row.substr(found + ends.size())};
        unsigned state{};
        uid_t user{};
        std::uint64_t inode{};
        std::string other;
        columns >> std::hex >> state >> other >> other >> other >> std::dec >> user >> other >>
            inode;
        return holderOf(user, inode, state);
    }
    return std::nullopt;
}

std::string_view notifySocketPath() {
    const char* path = std::getenv("NOTIFY_SOCKET");
    return path == nullptr ? "" : path;
}

}  // namespace

bool isPeerOwnUser(int socket) {
    sockaddr_storage ours{};
    sockaddr_storage theirs{};
    socklen_t ourSize = sizeof ours;
    socklen_t theirSize = sizeof theirs;
    if (::getsockname(socket, reinterpret_cast<sockaddr*>(&ours), &ourSize) != 0 ||
        ::getpeername(socket, reinterpret_cast<sockaddr*>(&theirs), &theirSize) != 0) {
        return false;
    }
    auto holder = askKernel(theirs, ours);
    if (!holder) holder = searchSocketTable(theirs, ours);
    return holder && holder->isOpen && holder->user == ::geteuid();
}

void probeWhenIdle(int socket) {
    struct Setting {
        int level;
        int name;
        int value;
    };
    constexpr std::array settings{
        Setting{SOL_SOCKET, SO_KEEPALIVE, 1}, Setting{IPPROTO_TCP, TCP_KEEPIDLE, 60},
        Setting{IPPROTO_TCP, TCP_KEEPINTVL, 15}, Setting{IPPROTO_TCP, TCP_KEEPCNT, 4}};
    for (const auto& [level, name, value] : settings) {
        ::setsockopt(socket, level, name, &value, sizeof value);
    }
}

std::size_t raiseDescriptorLimit() {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit raised{.rlim_cur = limit.rlim_max, .rlim_max = limit.rlim_max};
    return ::setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}

void surviveBrokenPipes() {
    // Unlike SIG_IGN, a handler is reset by exec.
    static_cast<void>(std::signal(SIGPIPE, [](int) {}));
}

std::chrono::nanoseconds threadCpuTime() {
    timespec time{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return std::chrono::seconds{time.tv_sec} + std::chrono::nanoseconds{time.tv_nsec};
}

void tuneAllocator() {
    // By default this rises to 32 MiB, and large messages then stay in the heap once they are
    // freed.
    ::mallopt(M_MMAP_THRESHOLD, 1 << 20);
    // The heap would otherwise grow and shrink with each save, which stalls every other thread.
    ::mallopt(M_TRIM_THRESHOLD, 8 << 20);
    // Small freed blocks would otherwise be merged all at once, by whichever thread comes next.
    ::mallopt(M_MXFAST, 0);
    // With a heap for each thread, each would keep as much as its largest work had needed, and the
    // daemon would grow to several times its budget.
    ::mallopt(M_ARENA_MAX, 1);
}

void lowerThreadPriority(Priority priority) {
    ::setpriority(PRIO_PROCESS, static_cast<id_t>(::gettid()), static_cast<int>(priority));
}

std::optional<std::string> executablePath() {
    std::error_code error;
    const auto path = std::filesystem::read_symlink("/proc/self/exe", error);
    if (error) return std::nullopt;
    return path.string();
}

bool hasServiceManager() {
    return !notifySocketPath().empty();
}

void announceReady() {
    const std::string_view path = notifySocketPath();
    sockaddr_un address{.sun_family = AF_UNIX};
    if (path.empty() || path.size() >= sizeof address.sun_path) return;
    path.copy(address.sun_path, path.size());
    if (path.front() == '@') address.sun_path[0] = '\0';

    constexpr std::string_view message = "READY=1";
    const OwnedSocket manager{AF_UNIX, 0};
    ::sendto(manager.get(), message.data(), message.size(), 0,
             reinterpret_cast<const sockaddr*>(&address),
             static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size()));
}

}  // namespace steplab::platform
