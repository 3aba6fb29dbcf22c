#include "rules/pcscf/registration.h"

#include <algorithm>

#include "rules/header_values.h"
#include "rules/identities.h"
#include "rules/pcscf/trust_boundary.h"
#include "rules/proxy/route_set.h"

namespace bluelight {
namespace {

// RFC 5626 4.2. The flow from a dispatcher is every handset's.
bool AsksForOutbound(const Request& request) {
  Address contact;
  return !request.triage.behind && request.message.ReadFirst(HeaderId::kContact, contact) &&
         FindParameter(contact.parameters, "reg-id") &&
         FindParameter(contact.parameters, "+sip.instance");
}

// The 200 lists all contacts of the user. Where one URI stands twice, for a normal and an emergency
// registration, the one of the kind that was asked for is meant.
std::optional<Address> FindGranted(const Address& asked, const Message& response) {
  std::optional<Address> found;
  for (ValueReader<Address> listed(response, HeaderId::kContact); listed.Next();) {
    if (!listed.well_formed() || !SameIdentity(listed.value().uri, asked.uri)) continue;
    const std::string_view flow = ValueOf(listed.value().parameters, "reg-id");
    if (!flow.empty() && flow != ValueOf(asked.parameters, "reg-id")) continue;
    found = listed.value();
    if (IsEmergencyContact(*found) == IsEmergencyContact(asked)) break;
  }
  return found;
}

}  // namespace

std::optional<Reply> RegistrationProcedure::Admit(const Request& request, Plan& plan) {
  if (parts.settings().icscf.empty())
    return Reply{403, Counter::kRefusedNotEmergency, "no I-CSCF is configured"};
  if (!request.is_emergency() && !parts.bindings.HasRoom(request.priority) &&
      parts.bindings.OfSender(request).empty()) {
    return Reply{503, Counter::kRefusedTableFull, "too many registrations"};
  }
  parts.AddIcscfs(plan);
  plan.traits.flags = CallTraits::kCallerIsHandset;
  plan.reason = request.is_emergency() ? "it is an emergency registration" : "it is a registration";
  return std::nullopt;
}

// The same at each refresh. Its token leads requests from the core to this handset's worker.
std::string_view RegistrationProcedure::PathUri(const Request& request, const Flow& next) {
  const bool outbound = AsksForOutbound(request);
  const uint8_t share = ShareOfHandset(context.signer, request.source.remote.address);
  const bool leads_here = share % context.config->dataplane.workers == context.identity.worker;
  return PathUri(parts.bindings.KeyOfSender(request), leads_here ? share : context.identity.worker,
                 outbound ? request.source : Flow(), next);
}

std::string_view RegistrationProcedure::PathUri(uint64_t owner, uint8_t worker,
                                                const Flow& own_flow, const Flow& next) {
  const bool outbound = own_flow.remote.port != 0;
  const RoutingToken token = {
      .id = owner, .upstream = own_flow, .kind = TokenKind::kPath, .worker = worker};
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
  editor.AddHeader(HeaderId::kPath, "<", Verbatim{PathUri(request, next)}, ">");
  if (!HasOption(request.message, HeaderId::kRequire, "path"))
    editor.AddHeader(HeaderId::kRequire, "path");
  if (const std::string_view credentials = request.message.Value(HeaderId::kAuthorization);
      request.source.association != 0 && !credentials.empty())
    editor.InsertAfter(credentials, R"(,integrity-protected="yes")");  // 5.2.2.2.
  editor.AddHeader(HeaderId::kPVisitedNetworkId, Verbatim{context.config->network});
  parts.AddChargingVector(editor, request.source, plan.serial, true);
  if (request.is_emergency()) parts.AddEmergencyPriority(editor);
  context.Step("5.2.2.1",
               "Path, Require, P-Visited-Network-ID and P-Charging-Vector are added, for ",
               target.uri);
}

std::optional<Reply> RegistrationProcedure::Conclude(const Request& /*request*/, uint16_t status) {
  if (!CallsForNextServer(status)) return std::nullopt;
  return Reply{504, Counter::kRefusedNoNextHop, "no I-CSCF can take the registration"};
}

uint64_t RegistrationProcedure::HashOf(const Uri& uri) const {
  return context.signer.Hash(uri.user, uri.host, uri.port);
}

void RegistrationProcedure::OnRegistered(const Request& request, const Message& response,
                                         const Flow& next) {
  Address to;
  if (!request.message.ReadFirst(HeaderId::kTo, to)) return;
  Binding binding;
  binding.address_of_record = HashOf(to.uri);
  if (request.message.Value(HeaderId::kContact) == "*") Unbind(request, binding, true);

  ValueReader<Address> asked(request.message, HeaderId::kContact);
  for (size_t count = 0; count < BindingTable::kMaxPerOwner && asked.Next(); ++count) {
    if (!asked.well_formed()) continue;
    const std::optional<Address> granted = ExpiryOf(asked.value(), request.message) != 0
                                               ? FindGranted(asked.value(), response)
                                               : std::nullopt;
    // It is the `sos` in the 200 that makes an emergency registration (5.2.10.1).
    binding.priority = IsEmergencyContact(granted.value_or(asked.value())) ? Priority::kEmergency
                                                                           : Priority::kOrdinary;
    binding.contact = HashOf(asked.value().uri);
    if (granted && ExpiryOf(*granted, response) != 0) {
      Bind(request, *granted, response, next, binding);
    } else {
      Unbind(request, binding, false);
    }
  }
}

void RegistrationProcedure::Bind(const Request& request, const Address& granted,
                                 const Message& response, const Flow& next, Binding& binding) {
  const bool outbound =
      AsksForOutbound(request) && HasOption(response, HeaderId::kRequire, "outbound");
  binding.key =
      outbound ? parts.bindings.KeyOfFlow(request.source) : parts.bindings.KeyOfSender(request);
  binding.flow = outbound ? request.source : request.FlowBack(granted.uri.text);
  if (outbound && binding.flow.reliable()) binding.flow.reconnect_port = Flow::kNoReconnect;

  Writer lists = scratch_.NewWriter();
  BindingText text = {
      .identities = JoinValues<Address>(lists, response, HeaderId::kPAssociatedUri),
      .service_route = JoinValues<Address>(lists, response, HeaderId::kServiceRoute),
      .path = PathUri(request, next),
      .contact = granted.uri.text,
      .public_gruu = ValueOf(granted.parameters, "pub-gruu"),
      .temporary_gruu = ValueOf(granted.parameters, "temp-gruu"),
      .charging_addresses =
          JoinValues<ParameterList>(lists, response, HeaderId::kPChargingFunctionAddresses),
      .term_ioi = ValueOf(response.Value(HeaderId::kPChargingVector), "term-ioi")};
  // A registrar that knows no implicit sets has vouched for the address of record.
  if (Address to; text.identities.empty() && request.message.ReadFirst(HeaderId::kTo, to)) {
    const size_t start = lists.size();
    lists.Add("<", to.uri.text, ">");
    text.identities = lists.text().substr(start);
  }
  const std::chrono::seconds lifetime(ExpiryOf(granted, response));
  parts.shared.Date(binding);
  parts.bindings.Put(binding, text, lifetime);
  parts.shared.Publish(binding, text, lifetime);

  // So that the name is known before the handset's first call.
  const std::optional<Destination> first =
      text.service_route.empty() ? std::nullopt : FirstHop({.routes = text.service_route});
  if (first && !first->endpoint)
    static_cast<void>(parts.destinations.names().Find(*first, Priority::kOrdinary));
}

void RegistrationProcedure::Unbind(const Request& request, const Binding& like, bool any_contact) {
  for (Binding* binding : parts.bindings.OfSender(request)) {
    if (binding->priority == like.priority &&
        binding->address_of_record == like.address_of_record &&
        (any_contact || binding->contact == like.contact)) {
      parts.shared.Date(*binding);
      parts.shared.Publish(*binding, {}, {});
      parts.bindings.Remove(*binding);
    }
  }
}

std::string_view RegistrationProcedure::Supply(const RegistrationInfo& given) {
  Binding binding;
  binding.key = parts.bindings.KeyOfFlow(given.flow);
  binding.priority = given.emergency ? Priority::kEmergency : Priority::kOrdinary;
  binding.flow = given.flow;
  const BindingText text = {
      given.identities,
      given.service_route,
      PathUri(binding.key, context.identity.worker, {}, {.listener = given.flow.listener}),
      given.contact,
      given.public_gruu,
      given.temporary_gruu,
      given.charging_addresses,
      given.term_ioi};
  return parts.bindings.Put(binding, text, given.expires - context.now) ? text.path : "";
}

size_t RegistrationProcedure::Withdraw(const Flow& flow) {
  BindingTable::List owned;
  parts.bindings.Collect(parts.bindings.KeyOfFlow(flow), owned);
  for (Binding* binding : owned) parts.bindings.Remove(*binding);
  return owned.size();
}

}  // namespace bluelight
