#include "dataplane/services/tls/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "dataplane/base/descriptor.h"

namespace bluelight {
namespace {

template <typename T, auto kFree>
using Owned = std::unique_ptr<T, std::integral_constant<decltype(kFree), kFree>>;

void Check(bool fine, const std::string& what) {
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  if (!fine) throw StartError(what + (reason != nullptr ? std::string(": ") + reason : ""));
}

Owned<BIO, BIO_free_all> Reader(const std::string& pem) {
  return Owned<BIO, BIO_free_all>(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())));
}

// Gives each certificate of a PEM text to `use`, with its index.
template <typename Use>
void ForEachCertificate(const std::string& pem, const std::string& setting, Use use) {
  const auto reader = Reader(pem);
  size_t count = 0;
  while (const Owned<X509, X509_free> certificate{
      PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr)}) {
    Check(use(certificate.get(), count++), setting + " is not usable");
  }
  Check(count != 0, setting + " cannot be read");
}

void UseCertificate(SSL_CTX& target, const TlsConfig& config) {
  SSL_CTX* context = &target;
  ForEachCertificate(config.certificate, "tls.certificate",
                     [context](X509* certificate, size_t index) {
                       return (index == 0 ? SSL_CTX_use_certificate(context, certificate)
                                          : SSL_CTX_add1_chain_cert(context, certificate)) == 1;
                     });
  const auto no_passphrase = [](char*, int, int, void*) { return -1; };
  const Owned<EVP_PKEY, EVP_PKEY_free> key(
      PEM_read_bio_PrivateKey(Reader(config.key).get(), nullptr, no_passphrase, nullptr));
  Check(key != nullptr, "tls.key cannot be read, or has a passphrase");
  Check(SSL_CTX_use_PrivateKey(context, key.get()) == 1 && SSL_CTX_check_private_key(context) == 1,
        "tls.key is not the key of tls.certificate");
}

}  // namespace

void FreeTls::operator()(SSL_CTX* context) const { SSL_CTX_free(context); }

void FreeTls::operator()(SSL* session) const { SSL_free(session); }

TlsContext::TlsContext(const TlsConfig& config, const std::string& setting)
    : context_(SSL_CTX_new(TLS_method())), client_certificates_(config.client_certificates) {
  SSL_CTX* context = context_.get();
  Check(context != nullptr, "OpenSSL did not start");
  SSL_CTX_set_options(context,
                      SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_IGNORE_UNEXPECTED_EOF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_RELEASE_BUFFERS);

  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  if (!config.certificate.empty()) UseCertificate(*context, config);  // A handset needs none.
  if (config.authorities.empty()) {
    SSL_CTX_set_default_verify_paths(context);
    return;
  }
  ForEachCertificate(config.authorities, setting, [context](X509* certificate, size_t /*index*/) {
    return X509_STORE_add_cert(SSL_CTX_get_cert_store(context), certificate) == 1;
  });
}

// As libcurl would have it, an authority need not be a root.
bool TlsContext::Lend(SSL_CTX& other) const {
  SSL_CTX* own = context_.get();
  SSL_CTX_set1_cert_store(&other, SSL_CTX_get_cert_store(own));
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(&other), X509_V_FLAG_PARTIAL_CHAIN);
  X509* certificate = SSL_CTX_get0_certificate(own);
  STACK_OF(X509)* chain = nullptr;
  return certificate == nullptr ||
         (SSL_CTX_get0_chain_certs(own, static_cast<void*>(&chain)) == 1 &&
          SSL_CTX_use_cert_and_key(&other, certificate, SSL_CTX_get0_privatekey(own), chain, 1) ==
              1);
}

TlsSession TlsContext::NewSession(int socket, int verification) const {
  TlsSession session(SSL_new(context_.get()));
  if (!session || SSL_set_fd(session.get(), socket) != 1) return nullptr;
  SSL_set_verify(session.get(), verification, nullptr);
  return session;
}

TlsSession TlsContext::Accept(int socket) const {
  constexpr std::array kVerification = {SSL_VERIFY_NONE, SSL_VERIFY_PEER,
                                        SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT};
  TlsSession session = NewSession(socket, kVerification[static_cast<size_t>(client_certificates_)]);
  if (session) SSL_set_accept_state(session.get());
  return session;
}

TlsSession TlsContext::Connect(int socket, std::string_view host) const {
  TlsSession session = NewSession(socket, SSL_VERIFY_PEER);
  // An empty name would switch the check off.
  if (!session || host.empty()) return nullptr;
  SSL_set_connect_state(session.get());
  X509_VERIFY_PARAM* check = SSL_get0_param(session.get());
  std::string name(host.ends_with('.') ? host.substr(0, host.size() - 1) : host);
  X509_VERIFY_PARAM_set_hostflags(check, X509_CHECK_FLAG_NO_WILDCARDS);  // RFC 5922 7.2.
  const std::optional<IpAddress> address = IpAddress::Parse(host);
  const bool named =
      address
          ? X509_VERIFY_PARAM_set1_ip(check, address->octets().data(), address->octets().size()) ==
                1
          : !name.empty() && X509_VERIFY_PARAM_set1_host(check, name.data(), name.size()) == 1 &&
                SSL_ctrl(session.get(), SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
                         name.data()) == 1;
  return named ? std::move(session) : nullptr;
}

}  // namespace bluelight
