// REGISTER at the S-CSCF (TS 24.229 5.4.1.2, 5.4.8; RFC 3261 10.3).

#ifndef BLUELIGHT_RULES_ROLES_SCSCF_REGISTRAR_H_
#define BLUELIGHT_RULES_ROLES_SCSCF_REGISTRAR_H_

#include "rules/roles/scscf/authenticator.h"
#include "rules/roles/scscf/contacts.h"

namespace bluelight {

// The user part of our Service-Route, which marks a request as a subscriber's own.
inline constexpr std::string_view kOriginatingUser = "orig";

class Registrar {
 public:
  Registrar(Context& context, ContactTable& contacts)
      : context_(context), contacts_(contacts), authenticator_(context) {}

  [[nodiscard]] Reply Register(const Request& request);
  [[nodiscard]] Authenticator& authenticator() { return authenticator_; }
  [[nodiscard]] const Authenticator& authenticator() const { return authenticator_; }

 private:
  [[nodiscard]] const ScscfConfig& settings() const { return *context_.config->scscf; }
  [[nodiscard]] std::optional<Reply> CheckExtensions(const Message& request);
  [[nodiscard]] std::optional<Reply> CheckContacts(const Request& request, uint64_t subscriber);
  [[nodiscard]] Contact FactsOf(const Request& request, uint64_t subscriber,
                                const Address& contact) const;
  [[nodiscard]] bool Bind(const Request& request, uint64_t subscriber);
  [[nodiscard]] Reply Accept(const Request& request, const Subscriber& subscriber,
                             const Uri& identity);
  void WriteContacts(Writer& out, const Request& request, uint64_t subscriber, const Uri& identity);

  Context& context_;
  ContactTable& contacts_;
  Authenticator authenticator_;
  uint64_t serial_ = 0;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_SCSCF_REGISTRAR_H_
