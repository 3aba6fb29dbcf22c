#include "rules/roles/pcscf/terminating.h"

#include "rules/ims/charging.h"
#include "rules/ims/trust_boundary.h"

namespace bluelight {
namespace {

// RFC 5626 5.3: with a 430 the registrar tries the handset's other flows.
Reply Gone(const Request& request) {
  if (request.triage.token.upstream.remote.port != 0)
    return {430, Counter::kRefusedNotRegistered, "the flow is gone"};
  return {480, Counter::kRefusedNotRegistered, "the handset cannot be reached"};
}

}  // namespace

std::optional<Reply> TerminatingProcedure::Admit(const Request& request, Plan& plan) {
  if (!request.triage.has_path) {
    return Reply{404, Counter::kRefusedNotRegistered,
                 "a request from the core must follow the Path of a registration"};
  }
  const Binding* binding = parts.ownership.OfPath(request);
  const std::optional<Flow> flow = binding != nullptr ? parts.flows.FlowOf(*binding) : std::nullopt;
  if (!flow) return Gone(request);
  plan.registration = binding->key;
  const BindingText registration = parts.bindings.TextOf(*binding);
  const std::string_view called_uri = request.message.start().target;
  const bool is_gruu =
      called_uri == registration.public_gruu || called_uri == registration.temporary_gruu;
  plan.targets.push_back(
      {.uri = registration.contact,
       .flow = flow,
       .request_uri = is_gruu ? std::optional(registration.contact) : std::nullopt});
  plan.traits.flags = CallTraits::kCalleeIsHandset;
  plan.reason = "it follows the Path of a registration";

  // 5.2.6.4.3: what the handset's responses will need.
  const Message& message = request.message;
  plan.role_data.charging_vector =
      KeepChargingVector(plan.room, message, context.identity, plan.serial).text;
  Address called;
  if (!message.ReadFirst(HeaderId::kPCalledPartyId, called)) {
    Cursor identities(registration.identities);
    if (!Read(identities, called)) return std::nullopt;
  }
  plan.role_data.called_party = called.uri.text;
  return std::nullopt;
}

void TerminatingProcedure::EditAttempt(const Request& request, const Plan& /*plan*/,
                                       const Target& target, const Flow& /*next*/, Editor& editor) {
  if (target.request_uri) editor.Replace(request.message.start().target, *target.request_uri);
  editor.RemoveFirstValue(HeaderId::kRoute);
  ScreenTowardsHandset(editor, request.priority);
  context.Step("5.2.6.4.3", "our Route entry and what only the network may know are removed");
}

// The handset may have another flow by now.
bool TerminatingProcedure::TriesNextAfter(Failure failure) const {
  return failure.is_unreachable();
}

std::optional<Reply> TerminatingProcedure::Conclude(const Request& request, Failure failure) {
  if (!failure.is_unreachable()) return std::nullopt;
  return Gone(request);
}

// 5.2.6.4.4 and 5.2.6.4.6.
void TerminatingProcedure::EditResponse(const CallContext& call, Editor& editor) const {
  const RoleData& kept = call.role_data;
  editor.RemoveAll(HeaderId::kPPreferredIdentity);
  if (!kept.called_party.empty() && call.direction == Direction::kInitial &&
      editor.message().start().status < 300) {
    editor.AddHeader(HeaderId::kPAssertedIdentity, "<", kept.called_party, ">");
  }
  if (!kept.charging_vector.empty())
    AddTerminatingVector(editor, kept.charging_vector,
                         Ioi(IoiType::kType1, context.config->network));
}

}  // namespace bluelight
