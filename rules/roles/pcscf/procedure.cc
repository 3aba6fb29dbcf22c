#include "rules/roles/pcscf/procedure.h"

#include "rules/ims/charging.h"
#include "rules/sip/identities.h"

namespace bluelight {

void PcscfParts::AddChargingVector(Editor& editor, const Flow& source, uint64_t serial,
                                   bool with_ioi) const {
  const std::string_view host_port = context.config->listeners[source.listener].host_port;
  const Ioi ioi(IoiType::kType1, context.config->network);
  editor.AddHeader(HeaderId::kPChargingVector, "icid-value=", Icid(context.identity, serial).text(),
                   ";icid-generated-at=", Verbatim{host_port.substr(0, host_port.rfind(':'))},
                   Verbatim{with_ioi ? ";orig-ioi=" : ""}, with_ioi ? ioi.text() : Verbatim{});
}

void PcscfParts::AddEmergencyPriority(Editor& editor) const {
  if (!settings().esnet_priority) return;
  editor.AddHeader(HeaderId::kResourcePriority, "esnet.", *settings().esnet_priority);
  context.Step("5.2.10.1", "Resource-Priority esnet.", *settings().esnet_priority, " is added");
}

void PcscfParts::AddIcscfs(Plan& plan) const {
  for (const NextHop& icscf : settings().icscf)
    plan.targets.push_back(Target::At(icscf, settings().icscf_timeout));
  if (!plan.targets.empty()) plan.targets.back().last_resort = true;
}

const Binding* PcscfParts::ChooseBinding(const Request& request, const BindingTable::List& owned) {
  const Binding* best = nullptr;
  int best_score = -1;
  for (const Binding* binding : owned) {
    if (binding->priority > request.priority) continue;
    const bool preferred =
        owned.size() > 1 &&
        IdentitySet(bindings.TextOf(*binding).identities).HoldsPreferred(request.message);
    const int score = (preferred ? 2 : 0) + (binding->priority == request.priority ? 1 : 0);
    // Of equal bindings, take the later to expire: the other may date from before a handset's
    // restart.
    if (best == nullptr || std::pair(score, binding->due) > std::pair(best_score, best->due)) {
      best = binding;
      best_score = score;
    }
  }
  return best;
}

void PcscfParts::Remove(Binding& binding, Ending ending) {
  const uint64_t key = binding.key;
  const BindingFlows::Streams streams = flows.StreamsOf(binding);
  bindings.Remove(binding);
  flows.Keep(streams);
  if (ending != Ending::kSuperseded && bindings.WithKey(key).empty())
    calls.EndSubscriptionsOf(key, ending == Ending::kOver);
}

}  // namespace bluelight
