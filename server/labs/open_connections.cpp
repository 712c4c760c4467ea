#include "server/labs/open_connections.hpp"

#include <algorithm>
#include <utility>

namespace steplab {

OpenConnections::Registration OpenConnections::add(const std::string& member,
                                                   Connection connection) {
    auto& open = connections_[member];
    std::erase_if(open, [](const auto& weak) { return weak.expired(); });
    auto registration = std::make_shared<const Connection>(std::move(connection));
    open.push_back(registration);
    return registration;
}

std::size_t OpenConnections::count(const std::string& member) const {
    const auto open = connections_.find(member);
    if (open == connections_.end()) return 0;
    return static_cast<std::size_t>(
        std::ranges::count_if(open->second, [](const auto& weak) { return !weak.expired(); }));
}

void OpenConnections::evict(const std::string& member, const std::vector<std::string>& valid,
                            const std::string& reason) {
    if (!connections_.contains(member)) return;
    for (const auto& weak : std::exchange(connections_[member], {})) {
        const Registration registration = weak.lock();
        if (!registration) continue;
        if (std::ranges::find(valid, registration->tokenHash) == valid.end()) {
            registration->evict(reason);
        } else {
            connections_[member].push_back(registration);
        }
    }
}

void OpenConnections::evictAll(const std::string& reason) {
    for (const auto& [member, open] : connections_) evict(member, {}, reason);
}

}  // namespace steplab
