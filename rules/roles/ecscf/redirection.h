// An LRF's 3xx (TS 24.229 5.11.3): the PSAPs that it names, and the headers embedded for each.
//
// Of those headers, only the ones asked for by name are read. Each value is parsed and written
// afresh, so none can bring a line of its own.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_

#include <boost/container/static_vector.hpp>

#include "parser/message.h"
#include "rules/base/scratch.h"

namespace bluelight {

struct RedirectContact {
  std::string_view uri;
  std::string_view embedded;  // What follows the question mark.
  unsigned preference;
};

inline constexpr size_t kMaxRedirectContacts = 7;
using RedirectContacts = boost::container::static_vector<RedirectContact, kMaxRedirectContacts + 1>;

// By q-value, and then in the LRF's order.
[[nodiscard]] RedirectContacts ReadRedirectContacts(const Message& redirection);

// The headers of one Contact (RFC 3261 19.1.5). Their values last until the next `Reset`.
class EmbeddedHeaders {
 public:
  // `escaped` is empty for the default PSAP.
  void Reset(std::string_view escaped) {
    escaped_ = escaped;
    decoded_.Clear();
  }

  // The first of that name, with whatever bytes it has.
  [[nodiscard]] std::string_view First(std::string_view name);
  // All of that name as one list, each up to any line end in it. `also` adds the 3xx's own.
  [[nodiscard]] std::string_view List(HeaderId id, const Message* also = nullptr);

 private:
  // Removes the headers up to the next of that name, and returns its value.
  [[nodiscard]] static std::optional<std::string_view> TakeNext(std::string_view& rest,
                                                                std::string_view name);

  std::string_view escaped_;
  Scratch decoded_bytes_;
  Writer decoded_ = decoded_bytes_.NewWriter();
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_
