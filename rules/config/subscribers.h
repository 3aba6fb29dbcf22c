// What an HSS would know of the registrar's users, read from a file.

#ifndef BLUELIGHT_RULES_CONFIG_SUBSCRIBERS_H_
#define BLUELIGHT_RULES_CONFIG_SUBSCRIBERS_H_

#include <absl/container/flat_hash_map.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parser/message.h"
#include "rules/sip/digest.h"

namespace bluelight {

struct Subscriber {
  std::string user;  // The private identity.
  std::string
      identities;  // A P-Associated-URI value: those that are not barred, the default first.
  std::array<std::string, kDigestAlgorithms.size()> secrets;  // H(A1), or empty.
  std::string charging_addresses;  // A P-Charging-Function-Addresses value.
  std::string location;            // The reference location of a fixed line.
  std::string access;              // That line's access type.
  uint32_t line = 0;
};

// The one spelling of a public identity: a global number's digits, or a user and a host.
class IdentityKey {
 public:
  explicit IdentityKey(const Uri& uri);

  // Empty if the URI can be nobody's.
  [[nodiscard]] std::string_view text() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, 256> bytes_;
  size_t size_ = 0;
};

struct Subscribers {
  struct Identity {
    uint32_t subscriber;
    bool barred;
  };

  // These return null if there is none.
  [[nodiscard]] const Identity* Find(const Uri& identity) const;
  [[nodiscard]] const Subscriber* FindAsserted(const Message& request) const;

  std::vector<Subscriber> all;
  absl::flat_hash_map<std::string, Identity> by_identity;
  uint32_t file = 0;  // An index into `Load::files`.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CONFIG_SUBSCRIBERS_H_
