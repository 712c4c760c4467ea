#include "server/net/tls.hpp"

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>
#include <new>
#include <system_error>

namespace steplab::net {
namespace {

/// A self-contained binary looks where the system that built it keeps them, so add the others'.
constexpr std::array systemBundles{"/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem",
                                   "/etc/ssl/cert.pem"};

auto tlsFailure(std::string_view what, const std::string& file) {
    const auto code = ERR_get_error();
    ERR_clear_error();
    const char* reason = ERR_reason_error_string(code);
    std::string cause = fmt::format("{} (it must be PEM, with no passphrase)",
                                    reason == nullptr ? "unreadable" : reason);
    if (ERR_SYSTEM_ERROR(code)) cause = std::generic_category().message(ERR_GET_REASON(code));
    if (ERR_GET_LIB(code) == ERR_LIB_X509 && ERR_GET_REASON(code) == X509_R_KEY_VALUES_MISMATCH) {
        cause = "it does not belong to the certificate";
    }
    return fail(fmt::format("cannot use {} as {}: {}", file, what, cause));
}

}  // namespace

TlsContext::TlsContext() : context_{SSL_CTX_new(TLS_method()), SSL_CTX_free} {
    if (!context_) throw std::bad_alloc{};
    SSL_CTX_set_min_proto_version(context_.get(), TLS1_2_VERSION);
    SSL_CTX_set_options(context_.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
    // A daemon has no one to ask for a passphrase.
    SSL_CTX_set_default_passwd_cb(context_.get(), [](char*, int, int, void*) { return 0; });
}

Result<TlsContext> TlsContext::forServer(const std::string& certificateFile,
                                         const std::string& keyFile) {
    TlsContext tls;
    SSL_CTX* context = tls.context_.get();
    if (SSL_CTX_use_certificate_chain_file(context, certificateFile.c_str()) != 1) {
        return tlsFailure("the certificate", certificateFile);
    }
    if (SSL_CTX_use_PrivateKey_file(context, keyFile.c_str(), SSL_FILETYPE_PEM) != 1) {
        return tlsFailure("the key", keyFile);
    }
    if (SSL_CTX_check_private_key(context) != 1) {
        return fail(fmt::format("cannot use {} as the key: it does not belong to the certificate",
                                keyFile));
    }
    return tls;
}

Result<TlsContext> TlsContext::forClient(const std::optional<std::string>& caFile) {
    TlsContext tls;
    SSL_CTX* context = tls.context_.get();
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
    if (caFile) {
        if (SSL_CTX_load_verify_file(context, caFile->c_str()) != 1) {
            return tlsFailure("the trusted certificates", *caFile);
        }
        return tls;
    }
    SSL_CTX_set_default_verify_paths(context);
    for (const char* bundle : systemBundles) SSL_CTX_load_verify_file(context, bundle);
    ERR_clear_error();
    return tls;
}

bool TlsContext::covers(const std::string& host) const {
    X509* certificate = SSL_CTX_get0_certificate(context_.get());
    // To OpenSSL a leading dot asks for any name below the domain.
    if (certificate == nullptr || host.starts_with('.')) return false;
    return X509_check_ip_asc(certificate, host.c_str(), 0) == 1 ||
           X509_check_host(certificate, host.data(), host.size(), 0, nullptr) == 1;
}

SSL_CTX* TlsContext::share() const {
    SSL_CTX_up_ref(context_.get());
    return context_.get();
}

void expectHost(SSL* session, const std::string& host) {
    X509_VERIFY_PARAM* checks = SSL_get0_param(session);
    if (X509_VERIFY_PARAM_set1_ip_asc(checks, host.c_str()) == 1) return;
    if (X509_VERIFY_PARAM_set1_host(checks, host.data(), host.size()) != 1) throw std::bad_alloc{};
    SSL_set_tlsext_host_name(session, host.c_str());
}

std::optional<std::string> certificateProblem(const SSL* session) {
    const auto detected = SSL_get_verify_result(session);
    if (detected == X509_V_OK) return std::nullopt;
    return X509_verify_cert_error_string(detected);
}

}  // namespace steplab::net
