#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/result.hpp"

// NOLINTBEGIN(readability-identifier-naming): OpenSSL's names
struct ssl_ctx_st;
struct ssl_st;
// NOLINTEND(readability-identifier-naming)

namespace steplab::net {

/// Certificates and settings for one side of TLS 1.2 or later.
class TlsContext {
public:
    /// Both files are PEM. The first holds the certificate, then its chain.
    static Result<TlsContext> forServer(const std::string& certificateFile,
                                        const std::string& keyFile);
    /// Trusts the certificates in the file, or without one the system's.
    static Result<TlsContext> forClient(const std::optional<std::string>& caFile);

    /// Whether the server's certificate is valid for this name or address.
    bool covers(const std::string& host) const;

    /// Gives a new reference, which the caller frees.
    ssl_ctx_st* share() const;

private:
    TlsContext();

    std::shared_ptr<ssl_ctx_st> context_;
};

/// Makes a client's handshake name this host, and fail unless the certificate is for it.
void expectHost(ssl_st* session, const std::string& host);

/// Says why the peer's certificate was refused, if it was.
std::optional<std::string> certificateProblem(const ssl_st* session);

}  // namespace steplab::net
