// The flows of a binding, as its handset moves, reconnects and loses connections
// (TS 24.229 5.2.2.1).

#ifndef BLUELIGHT_RULES_ROLES_PCSCF_BINDING_FLOWS_H_
#define BLUELIGHT_RULES_ROLES_PCSCF_BINDING_FLOWS_H_

#include "rules/roles/pcscf/sender.h"
#include "rules/roles/pcscf/shared_bindings.h"

namespace bluelight {

class BindingFlows {
 public:
  // The connections that a binding has now, to be told to `Keep` once it has changed or gone.
  using Streams = boost::container::static_vector<Flow, 2>;

  BindingFlows(Context& context, BindingTable& table, SharedBindings& shared)
      : context_(context), table_(table), shared_(shared) {}

  // Nothing if its handset cannot be reached.
  [[nodiscard]] std::optional<Flow> FlowOf(const Binding& binding) const;
  [[nodiscard]] bool HasConnection(const Binding& binding) const {
    return table_.ClaimOf(binding, Claim::kStream) != 0 ||
           table_.ClaimOf(binding, Claim::kOtherStream) != 0;
  }

  // Moves a binding to the flow of a request from its handset. `is_proof` says that the handset was
  // recognised by its instance and identity, and not by where it sends from.
  void Follow(Binding& binding, const Request& request, const Sender& sender, bool is_proof);
  // Takes a flow from a binding, because it has ended or turned out to be another handset's.
  void Disown(Binding& binding, uint64_t flow);
  void OnStreamEnded(const Flow& stream);
  // Whether a connection with the key `flow` has ended after `since`, a reading of
  // `Context::sightings`. An earlier end may be that of another connection from the same port.
  [[nodiscard]] bool HasEnded(uint64_t flow, uint64_t since) const {
    const Ended& ended = ended_[flow % ended_.size()];
    return ended.flow == flow && ended.order > since;
  }

  [[nodiscard]] Streams StreamsOf(const Binding& binding) const;
  // Tells the host to keep each connection for as long as a binding needs it.
  void Keep(const Streams& streams);

 private:
  struct Ended {
    uint64_t flow = 0;
    uint64_t order = 0;
  };

  void FollowStream(Binding& binding, const Request& request, const Sender& sender);
  void FollowDatagrams(Binding& binding, const Request& request, const Sender& sender,
                       bool is_proof);

  Context& context_;
  BindingTable& table_;
  SharedBindings& shared_;
  std::array<Ended, 4096> ended_{};  // The latest connections to end, as far as they fit.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_ROLES_PCSCF_BINDING_FLOWS_H_
