// An LRF's 3xx (TS 24.229 5.11.3): the PSAPs that it names, and what it gives for each.
//
// Of the headers embedded in a Contact, only those asked for by name are read. Each is parsed and
// written afresh, so none can bring a line of its own.

#ifndef BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_
#define BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_

#include <boost/container/static_vector.hpp>

#include "parser/editor.h"
#include "rules/base/scratch.h"
#include "rules/core/context.h"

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

// Takes what the 3xx gives for one PSAP into the request to it. In each function, `embedded` is
// that of the PSAP's Contact, and empty for the default PSAP.
class Redirection {
 public:
  explicit Redirection(const Context& context) : context_(context) {}

  // Step c: the reference number. It lasts until `TakeLocation` is called.
  [[nodiscard]] std::string_view ReferenceFor(const Message& redirection,
                                              std::string_view embedded);
  // Steps d and e. Returns whether it has replaced the body.
  bool TakeLocation(const Message& redirection, std::string_view embedded, uint64_t serial,
                    Editor& editor);

 private:
  // The value of that header, unescaped.
  [[nodiscard]] std::string_view Decode(std::string_view embedded, std::string_view name);
  [[nodiscard]] bool TakeBody(std::string_view embedded, std::string_view cid, uint64_t serial,
                              Editor& editor);
  void AddGeolocation(std::string_view uri, Editor& editor) const;

  const Context& context_;
  Scratch decoded_bytes_;
  Writer decoded_ = decoded_bytes_.NewWriter();
  Scratch body_bytes_{Editor::kMaxNewText * 3 / 4};  // The editor needs the rest for headers.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_
