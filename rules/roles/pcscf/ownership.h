// Whose a binding is, for requests from a handset and to one alike (TS 24.229 5.2.2.3, 5.2.6.3.1).
//
// It belongs to its security association, or else to its flow. Without a NAT and without RFC 5626,
// the same sent-by is the same handset too. Any other port or transport of that address has to show
// both the registered instance and a registered identity, and the binding then follows it there.

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_OWNERSHIP_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_OWNERSHIP_H_

#include "rules/roles/pcscf/binding_flows.h"
#include "rules/transaction/reach.h"

namespace bluelight {

class Ownership final : public Registrations {
 public:
  using List = BindingTable::List;

  Ownership(Context& context, BindingTable& table, BindingFlows& flows)
      : context_(context), table_(table), flows_(flows) {}

  // The bindings that the sender of a request may use.
  [[nodiscard]] List OfSender(const Request& request);
  // Like `OfSender`, but always looks afresh. Bindings may move to the sender's flow.
  List Identify(const Request& request, const Sender& sender);
  // The bindings that match the sender's flow or sent-by, whatever identity it gives.
  [[nodiscard]] List AtPlaceOf(const Sender& sender);
  // The binding that a request from the core is for, by its Path token. Null if there is none.
  [[nodiscard]] const Binding* OfPath(const Request& request);

  std::optional<Flow> FlowSince(const Flow& known, const Sighting& last) override;
  Relation Recognise(const Request& request, uint64_t registration) override;

 private:
  [[nodiscard]] bool ShowsIdentityOf(const Message& request, const Binding& binding);
  [[nodiscard]] List ProvedBy(const Request& request, const Sender& sender, uint64_t instance);
  [[nodiscard]] bool IsAnotherDevice(const Request& request, uint64_t instance,
                                     const Binding& binding);
  void YieldPort(const Request& request, const Sender& sender, uint64_t instance);
  void FollowProof(const Request& request, const Sender& sender, const List& proved, List& owned);
  [[nodiscard]] const Binding* OfSharedPath(const Request& request);
  [[nodiscard]] const Binding* WithContact(const List& bindings, const Uri& contact);

  Context& context_;
  BindingTable& table_;
  BindingFlows& flows_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_OWNERSHIP_H_
