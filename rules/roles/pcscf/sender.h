// Where a request at the P-CSCF comes from, as the keys that bindings are found by (`Claim` in
// bindings.h).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_SENDER_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_SENDER_H_

#include "rules/transaction/request.h"

namespace bluelight {

struct Sender {
  // For a request through a dispatcher (a load balancer), this describes the handset behind it.
  Sender(const Context& context, const Request& request);

  // The key of the sender's address with a Contact's `+sip.instance`. 0 if that has none.
  [[nodiscard]] uint64_t KeyOfInstance(const Signer& signer, const Address& contact) const;
  // What `sent_by` would be if the request had not come over TLS.
  [[nodiscard]] uint64_t KeyOfPlainSentBy(const Signer& signer) const;
  // What `flow` would be if the request had come by UDP from the port in sent-by.
  [[nodiscard]] uint64_t KeyOfSentByPort(const Signer& signer) const;

  Flow source;      // The hop before us.
  Endpoint origin;  // The handset itself.
  Via via;          // The handset's own Via.
  bool over_stream;
  bool behind_nat;
  uint64_t flow = 0;
  uint64_t sent_by = 0;
  uint32_t private_host = 0;
};

// A security association stands for all flows inside it.
[[nodiscard]] uint64_t KeyOfFlow(const Signer& signer, const Flow& flow);

[[nodiscard]] inline uint64_t HashOfIdentity(const Signer& signer, const Uri& uri) {
  return signer.Hash(uri.user, uri.host, uri.port);
}

// Version 1 of shared records and of Path names a handset by this.
[[nodiscard]] inline uint64_t KeyOfSentBy(const Signer& signer, const IpAddress& source,
                                          uint16_t port, bool secure, std::string_view host) {
  return signer.Hash(source, port, secure, host);
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_SENDER_H_
