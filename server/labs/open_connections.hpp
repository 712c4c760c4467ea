#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace steplab {

/// Knows who is connected, and with which token, so that revoking a token can end its connections.
class OpenConnections {
public:
    struct Connection {
        std::string tokenHash;  ///< It is empty for the local user.
        std::function<void(std::string reason)> evict;
    };
    /// The connection counts for as long as this is kept.
    using Registration = std::shared_ptr<const Connection>;

    Registration add(const std::string& member, Connection connection);
    std::size_t count(const std::string& member) const;

    /// Ends the member's connections, but for those whose token's hash is among `valid`.
    void evict(const std::string& member, const std::vector<std::string>& valid,
               const std::string& reason);
    void evictAll(const std::string& reason);

private:
    std::map<std::string, std::vector<std::weak_ptr<const Connection>>> connections_;
};

}  // namespace steplab
