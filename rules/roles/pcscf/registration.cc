#include "rules/roles/pcscf/registration.h"

#include <algorithm>

#include "rules/ims/trust_boundary.h"
#include "rules/roles/pcscf/granted.h"
#include "rules/sip/contact_uris.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {

std::optional<Reply> RegistrationProcedure::Admit(const Request& request, Plan& plan) {
  if (parts.settings().icscf.empty())
    return Reply{403, Counter::kRefusedNotEmergency, "no I-CSCF is configured"};
  const Sender sender(context, request);
  plan.registration = request.registration ? *request.registration : KeyOf(request, sender);
  if (!request.is_emergency() && !parts.bindings.HasRoom(request.priority) &&
      parts.bindings.WithKey(plan.registration).empty() &&
      parts.ownership.AtPlaceOf(sender).empty()) {
    return Reply{503, Counter::kRefusedTableFull, "too many registrations"};
  }
  parts.AddIcscfs(plan);
  plan.traits.flags = CallTraits::kCallerIsHandset;
  plan.reason = request.is_emergency() ? "it is an emergency registration" : "it is a registration";
  return std::nullopt;
}

// Step 1: the key differs for each registration, and is the same at each refresh, from whichever
// port. A handset that names its instance is known at a new address too.
uint64_t RegistrationProcedure::KeyOf(const Request& request, const Sender& sender) {
  const Signer& signer = context.signer;
  Address address;
  const uint64_t identity =
      request.message.ReadFirst(HeaderId::kTo, address) ? HashOfIdentity(signer, address.uri) : 0;
  if (!request.message.ReadFirst(HeaderId::kContact, address)) {
    address = {};
    for (const Binding* binding : parts.ownership.AtPlaceOf(sender)) {
      if (binding->address_of_record == identity && binding->priority == Priority::kOrdinary &&
          !binding->shares_path)
        return binding->key;
    }
  }
  return KeyOfRegistration(signer, request, identity, address, sender.origin.address);
}

// The Path's token leads requests from the core to this handset's worker.
std::string_view RegistrationProcedure::PathUri(const Request& request, uint64_t key,
                                                const Flow& next) {
  Address contact;
  const bool outbound =
      request.message.ReadFirst(HeaderId::kContact, contact) && AsksForOutbound(request, contact);
  const uint8_t share = ShareOfHandset(context.signer, request.source.remote.address);
  const bool leads_here = share % context.config->workers == context.identity.worker;
  return PathUri(key, leads_here ? share : context.identity.worker,
                 outbound ? request.source : Flow(), next);
}

std::string_view RegistrationProcedure::PathUri(uint64_t key, uint8_t worker, const Flow& own_flow,
                                                const Flow& next) {
  const bool outbound = own_flow.remote.port != 0;
  const RoutingToken token = {
      .id = key, .upstream = own_flow, .kind = TokenKind::kPath, .worker = worker};
  Writer uri(path_);
  uri.Add("sip:", Verbatim{context.signer.Sign(token, 0).view()}, "@",
          Verbatim{context.config->listeners[next.listener].Advertised(next.transport)},
          Verbatim{TransportParameter(next.transport)}, Verbatim{outbound ? ";lr;ob" : ";lr"});
  return uri.text();
}

void RegistrationProcedure::EditAttempt(const Request& request, const Plan& plan,
                                        const Target& target, const Flow& next, Editor& editor) {
  ScreenFromHandset(editor);
  editor.RemoveAll(HeaderId::kRoute);
  editor.AddHeader(HeaderId::kRoute, target.route);
  editor.AddHeader(HeaderId::kPath, "<", Verbatim{PathUri(request, plan.registration, next)}, ">");
  if (!HasOption(request.message, HeaderId::kRequire, "path"))
    editor.AddHeader(HeaderId::kRequire, "path");
  MarkIntegrity(request, editor);
  editor.AddHeader(HeaderId::kPVisitedNetworkId, Verbatim{context.config->network});
  parts.AddChargingVector(editor, request.source, plan.serial, true);
  if (request.is_emergency()) parts.AddEmergencyPriority(editor);
  context.Step("5.2.2.1",
               "Path, Require, P-Visited-Network-ID and P-Charging-Vector are added, for ",
               target.uri);
}

// A registrar may skip the challenge for a request with an IP association. So only where the
// request comes from counts as proof, and nothing that the sender merely says.
bool RegistrationProcedure::HasIpAssociation(const Request& request) {
  const BindingTable::List here = parts.ownership.AtPlaceOf(Sender(context, request));
  Address to;
  if (here.empty() || !request.message.ReadFirst(HeaderId::kTo, to)) return false;
  const uint64_t user = PrivateIdentityOf(context.signer, request.message);
  return user != 0 && std::ranges::any_of(here, [&](const Binding* binding) {
           return binding->is_vouched_for && binding->private_identity == user &&
                  (binding->address_of_record == HashOfIdentity(context.signer, to.uri) ||
                   IdentitySet(parts.bindings.TextOf(*binding).identities).Holds(to.uri));
         });
}

// 5.2.2.2, and 5.2.2.3 step 1.
void RegistrationProcedure::MarkIntegrity(const Request& request, Editor& editor) {
  const Message& message = request.message;
  const Field* field = message.Find(HeaderId::kAuthorization);
  if (field == nullptr) return;
  const std::string_view known = request.source.association != 0 ? "yes"
                                 : HasIpAssociation(request)     ? "ip-assoc-yes"
                                                                 : "";
  for (; field != nullptr; field = message.Next(*field)) {
    const std::string_view value = message.Value(*field);
    const std::string_view parameters =
        value.substr(std::min(value.find_first_of(" \t\r"), value.size()));
    if (value.empty() || (known.empty() && ValueOf(parameters, "response").empty())) continue;
    editor.InsertAfter(value, ",integrity-protected=\"",
                       Verbatim{known.empty() ? "ip-assoc-pending" : known}, "\"");
  }
}

std::optional<Reply> RegistrationProcedure::Conclude(const Request& request, Failure failure) {
  // 5.2.2.3: the next REGISTER is to look like a first one. The binding stays, for an emergency
  // call.
  if (failure.status == 500 || failure.status == 504) {
    for (Binding* binding : parts.ownership.AtPlaceOf(Sender(context, request)))
      binding->is_vouched_for = false;
  }
  if (!CallsForNextServer(failure)) return std::nullopt;
  return Reply{504, Counter::kRefusedNoNextHop, "no I-CSCF can take the registration"};
}

void RegistrationProcedure::OnRegistered(const Request& request, const Message& response,
                                         const Flow& next) {
  binder_.Apply(request, response, PathUri(request, *request.registration, next));
}

std::string_view RegistrationProcedure::Supply(const RegistrationInfo& given) {
  const Priority priority = given.emergency ? Priority::kEmergency : Priority::kOrdinary;
  Claims claims;
  claims[Claim::kDatagrams] = claims[Claim::kSentBy] = KeyOfFlow(context.signer, given.flow);
  const std::string_view person = given.identities.substr(0, ListItemLength(given.identities));
  const uint64_t key = context.signer.Hash(claims[Claim::kDatagrams], priority, person) | 1U;
  for (Binding* old : parts.bindings.OnFlow(claims[Claim::kDatagrams])) {
    if (old->is_supplied && old->priority == priority && old->key != key)
      parts.Remove(*old, PcscfParts::Ending::kTakenOver);
  }
  const BindingText text = {
      given.identities,
      given.service_route,
      PathUri(key, context.identity.worker, {}, {.listener = given.flow.listener}),
      given.contact,
      given.public_gruu,
      given.temporary_gruu,
      given.charging_addresses,
      given.term_ioi};
  const BindingFacts facts = {.address_of_record = context.signer.HashText(person),
                              .flow = given.flow,
                              .is_supplied = true};
  return parts.bindings.Put(key, priority, facts, claims, text, given.expires - context.now) !=
                 nullptr
             ? text.path
             : "";
}

size_t RegistrationProcedure::Withdraw(const Flow& flow) {
  const BindingTable::List owned = parts.bindings.OnFlow(KeyOfFlow(context.signer, flow));
  for (Binding* binding : owned) parts.Remove(*binding, PcscfParts::Ending::kOver);
  return owned.size();
}

}  // namespace bluelight
