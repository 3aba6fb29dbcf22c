// Public user identities: when two are the same, and which to assert (TS 24.229 5.2.6.3.1).

#ifndef BLUELIGHT_RULES_SIP_IDENTITIES_H_
#define BLUELIGHT_RULES_SIP_IDENTITIES_H_

#include <array>
#include <string>

#include "parser/editor.h"

namespace bluelight {

// The number of a tel URI, or of a SIP URI with `user=phone`. Empty for any other.
[[nodiscard]] std::string_view TelephoneNumber(const Uri& uri);

// Compares by user, host and port (RFC 3261 19.1.4), or by the digits of a global number
// (RFC 3966 4).
[[nodiscard]] bool SameIdentity(const Uri& a, const Uri& b);

// What is the same in every spelling of a reference number: the digits of a telephone number, with
// or without its URI, and else the text itself.
[[nodiscard]] std::string NumberKey(std::string_view text);

// The identities of one registration, as a P-Associated-URI value.
class IdentitySet {
 public:
  explicit IdentitySet(std::string_view list) : list_(list) {}

  [[nodiscard]] bool Holds(const Uri& identity) const;
  [[nodiscard]] bool SharesWith(const IdentitySet& other) const;
  // Whether one of the request's P-Preferred-Identity values is in the set.
  [[nodiscard]] bool HoldsPreferred(const Message& request) const;

  // Replaces P-Preferred-Identity with P-Asserted-Identity: the preferred ones that are in the set,
  // or else the default. With `both_kinds`, it makes sure of a SIP URI and a tel URI (5.2.10.4).
  // Returns the first URI that it asserted.
  std::string_view Assert(Editor& editor, bool both_kinds) const;

 private:
  struct Member {
    std::string_view text;  // Empty if there is none.
    Uri uri;
  };

  template <typename Predicate>
  [[nodiscard]] Member Find(Predicate wanted) const;
  [[nodiscard]] std::array<Member, 2> Preferred(const Message& request) const;

  std::string_view list_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_SIP_IDENTITIES_H_
