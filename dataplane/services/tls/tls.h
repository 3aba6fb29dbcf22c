// OpenSSL, set up once for the connections that we accept and those that we open.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_TLS_TLS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_TLS_TLS_H_

#include <memory>
#include <string>

#include "rules/load/dataplane_config.h"

struct ssl_ctx_st;
struct ssl_st;

namespace bluelight {

struct FreeTls {
  void operator()(ssl_ctx_st* context) const;
  void operator()(ssl_st* session) const;
};

using TlsSession = std::unique_ptr<ssl_st, FreeTls>;

class TlsContext {
 public:
  // Throws `StartError` if the certificate, key or authorities are unusable. `setting` names the
  // authorities in that.
  explicit TlsContext(const TlsConfig& config, const std::string& setting = "tls.authorities");

  // Both are null if OpenSSL has no memory.
  [[nodiscard]] TlsSession Accept(int socket) const;
  // The peer's certificate must be for `host`: a name or an address (RFC 5922 7).
  [[nodiscard]] TlsSession Connect(int socket, std::string_view host) const;
  // Gives another library's context our authorities, certificate and key, without reading them
  // again.
  [[nodiscard]] bool Lend(ssl_ctx_st& other) const;

 private:
  [[nodiscard]] TlsSession NewSession(int socket, int verification) const;

  std::unique_ptr<ssl_ctx_st, FreeTls> context_;
  ClientCertificates client_certificates_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_TLS_TLS_H_
