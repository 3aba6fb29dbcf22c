// URIs that reach one device of a subscriber (TS 24.229 5.4.7A; RFC 5627).

#ifndef BLUELIGHT_RULES_ROLES_SCSCF_GRUU_H_
#define BLUELIGHT_RULES_ROLES_SCSCF_GRUU_H_

#include <optional>
#include <string_view>

#include "rules/roles/scscf/contacts.h"

namespace bluelight {

// The `pub-gruu` parameter and, but for an emergency registration, `temp-gruu`.
void WriteGruus(Writer& out, const Context& context, const Uri& identity, const Contact& contact,
                std::string_view instance);

// A temporary GRUU shows nothing of its subscriber. It holds for as long as that device stays
// registered under one Call-ID.
class TemporaryGruu {
 public:
  [[nodiscard]] static std::optional<TemporaryGruu> Read(const Signer& signer, const Uri& uri);

  [[nodiscard]] uint64_t subscriber() const { return subscriber_; }
  [[nodiscard]] bool Names(const Signer& signer, const Contact& contact) const;

 private:
  uint64_t salt_ = 0;
  uint64_t subscriber_ = 0;
  uint64_t device_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_SCSCF_GRUU_H_
