// What the 200 to a REGISTER does to the bindings (TS 24.229 5.2.2.1, 5.2.2.3, 5.2.5.1).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_BINDER_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_BINDER_H_

#include "rules/roles/pcscf/procedure.h"

namespace bluelight {

class Binder {
 public:
  explicit Binder(PcscfParts& parts)
      : parts_(parts), context_(parts.context), table_(parts.bindings) {}

  // `path` is the URI that we put in the REGISTER's Path.
  void Apply(const Request& request, const Message& response, std::string_view path);

 private:
  // A REGISTER that has succeeded.
  struct Accepted {
    const Request& request;
    const Message& response;
    std::string_view path;
    Sender sender;
    Uri identity;
    uint64_t address_of_record;
  };

  void Bind(const Accepted& accepted, const Address& asked, const Address& granted);
  // Ends the binding of the contact `asked`, or with null all the sender's ordinary bindings.
  void Unbind(const Accepted& accepted, const Address* asked);
  [[nodiscard]] BindingText TextFor(const Accepted& accepted, const Address& granted);
  [[nodiscard]] BindingFacts FactsFor(const Accepted& accepted, const Address& asked,
                                      const Address& granted) const;
  [[nodiscard]] BindingTable::List Earlier(const Accepted& accepted);
  [[nodiscard]] bool IsContact(const Binding& binding, uint64_t name, const Uri& contact);
  void EndOthers(const Accepted& accepted, const BindingFacts& facts, std::string_view identities,
                 uint64_t instance);
  void EndPredecessors(const Accepted& accepted, Priority priority, const BindingFacts& facts,
                       const Uri& contact);
  void End(Binding& binding, PcscfParts::Ending ending);

  PcscfParts& parts_;
  Context& context_;
  BindingTable& table_;
  Scratch scratch_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_BINDER_H_
