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

class Redirection {
 public:
  static constexpr size_t kMaxContacts = 7;

  struct Contact {
    std::string_view uri;
    std::string_view embedded;  // What follows the question mark.
    unsigned preference;
  };

  explicit Redirection(const Context& context) : context_(context) {}

  // `response` is empty if there was none, and must last until the next call.
  void Read(std::string_view response);

  // By q-value, and then in the LRF's order.
  [[nodiscard]] std::span<const Contact> contacts() const {
    return {contacts_.data(), contacts_.size()};
  }
  [[nodiscard]] std::string_view term_ioi() const;

  // In these two, a `contact` past the last stands for the default PSAP. The first is step c, and
  // its result lasts until the second is called. The second is steps d and e, and returns whether
  // it has replaced the body.
  [[nodiscard]] std::string_view ReferenceFor(size_t contact);
  bool TakeLocation(size_t contact, uint64_t serial, Editor& editor);

 private:
  [[nodiscard]] std::string_view Embedded(size_t contact, std::string_view name);
  [[nodiscard]] bool TakeBody(size_t contact, std::string_view cid, uint64_t serial,
                              Editor& editor);
  [[nodiscard]] std::string_view ExternalBodyUrl() const;
  void AddGeolocation(std::string_view uri, Editor& editor) const;

  const Context& context_;
  bool answered_ = false;
  Message response_;
  boost::container::static_vector<Contact, kMaxContacts + 1> contacts_;
  Scratch decoded_bytes_;
  Writer decoded_ = decoded_bytes_.NewWriter();
  Scratch body_bytes_{Editor::kMaxNewText * 3 / 4};  // The editor needs the rest for headers.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_ECSCF_REDIRECTION_H_
