#include "rules/core/triage.h"

#include "parser/tolerant.h"
#include "rules/core/prefilter.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

bool ReadPathToken(const Signer& signer, const Message& request, Triage& triage) {
  Address route;
  return request.ReadFirst(HeaderId::kRoute, route) &&
         signer.Verify(route.uri.user, TokenKind::kPath, 0, triage.token);
}

bool RegistersForEmergency(const Message& request) {
  Address contact;
  return request.ReadFirst(HeaderId::kContact, contact) && IsEmergencyContact(contact);
}

bool ReadDialogToken(const Config& config, const Signer& signer, const Message& request,
                     Triage& triage) {
  if (request.start().method == Method::kRegister) return false;  // A REGISTER is in no dialog.
  const auto verifies = [&](const Uri& uri) {
    return signer.Verify(uri.user, TokenKind::kDialog, triage.call, triage.token) &&
           triage.token.epoch != 0;
  };
  // A strict router has moved our entry into the Request-URI (RFC 3261 16.4).
  Address route;
  if (!(request.start().uri_well_formed && verifies(request.start().uri)) &&
      !(request.ReadFirst(HeaderId::kRoute, route) && verifies(route.uri)))
    return false;
  // To has no tag if that party gave none (RFC 3261 12.1), or if this is a new try at a call that
  // has kept the route of the last. Only the call's record can tell which.
  const Method method = request.start().method;
  triage.keeps_route = (method == Method::kInvite || method == Method::kMessage) &&
                       TagOf(request, HeaderId::kTo).empty() &&
                       config.emergency.Match(request.start().target);
  return !triage.keeps_route;
}

// RFC 4235 3.2. A subscription to one call goes to the worker that has that call.
bool SubscribesToDialogs(const Signer& signer, const Message& request, uint64_t& steering) {
  Token event;
  if (!request.ReadFirst(HeaderId::kEvent, event) || !EqualsIgnoreCase(event.name, "dialog"))
    return false;
  if (const std::optional<Parameter> call_id = FindParameter(event.parameters, "call-id"))
    steering = HashOfQuoted(signer, call_id->value);
  return true;
}

// RFC 3261 18.2.1. With `received` twice, one of them is the sender's own invention.
Endpoint StampedSource(const Via& via) {
  std::string_view host = via.host;
  size_t stamps = 0;
  std::string_view parameters = via.parameters;
  for (Parameter parameter; TakeParameter(parameters, parameter);) {
    if (!EqualsIgnoreCase(parameter.name, "received")) continue;
    host = parameter.value;
    ++stamps;
  }
  const std::optional<IpAddress> address = stamps < 2 ? IpAddress::Parse(host) : std::nullopt;
  if (!address) return {};
  const uint32_t sent_by = via.port != 0 ? via.port : DefaultPort(Transport::kUdp);
  return {*address,
          static_cast<uint16_t>(
              ParseDecimal(ValueOf(via.parameters, "rport"), UINT16_MAX).value_or(sent_by))};
}

// RFC 7090 4. Anyone can write this header, so it counts only from the core.
bool IsPsapCallback(const Message& request) {
  return EqualsIgnoreCase(request.Value(HeaderId::kPriority), "psap-callback");
}

// Fits a token's flow to one of our listeners. Another node, or this one before a restart, may have
// numbered them differently.
bool Localise(const Config& config, const Flow& source, Flow& flow) {
  const bool same_role =
      flow.listener < config.listeners.size() && config.RoleAt(flow) == config.RoleAt(source);
  const std::optional<Flow> own =
      config.FlowTo(same_role ? flow.listener : source.listener, flow.remote, flow.transport);
  if (own) flow.listener = own->listener;
  return own.has_value();
}

// Only a role that faces handsets screens what they send, so no other role accepts the token of a
// call with a handset.
bool FitsRole(const RoutingToken& token, RoleKind role) {
  const bool screens = TraitsOf(role).faces_handsets;
  return token.traits.has_handset() ? screens : !screens || token.direction == Direction::kOwn;
}

// Whether this is the Via branch of a request to a PSAP. A handset never sees such a branch, though
// it sees our others in the Vias of a request to it.
bool IsBranchToPsap(const Config& config, const RoutingToken& branch, const Flow& source) {
  return TraitsOf(config.RoleAt(source)).routes_to_psaps &&
         branch.downstream.listener < config.listeners.size() &&
         config.RoleAt(branch.downstream) == config.RoleAt(source) &&
         branch.direction != Direction::kFromCallee &&
         !branch.traits.has(CallTraits::kCalleeIsHelper);
}

// Triages a request that has no dialog token.
void TriageInitial(const Config& config, const Signer& signer, const Message& message,
                   const Flow& source, Triage& triage) {
  const size_t workers = config.workers;
  const Method method = message.start().method;
  const RoleTraits& role = TraitsOf(config.RoleAt(source));
  const bool trusted = config.Trusts(triage.behind.value_or(source.remote));
  triage.has_path = role.faces_handsets && trusted && ReadPathToken(signer, message, triage);
  bool urgent = false;
  uint64_t steering = triage.call;
  if (triage.has_path) {
    urgent = IsPsapCallback(message);
  } else if (method == Method::kRegister) {
    urgent =
        (role.faces_handsets || (role.is_registrar && trusted)) && RegistersForEmergency(message);
  } else {
    triage.emergency = config.emergency.Match(message.start().target);
    triage.watches_dialogs = method == Method::kSubscribe && role.notifies_of_dialogs &&
                             !triage.emergency && SubscribesToDialogs(signer, message, steering);
    urgent = (role.faces_handsets || trusted) &&
             (triage.calls_for_help() || triage.watches_dialogs ||
              (role.is_registrar && !triage.emergency && IsPsapCallback(message)));
  }

  if (triage.has_path) {
    triage.worker = static_cast<uint8_t>(triage.token.worker % workers);
  } else if (role.worker_choice == WorkerChoice::kBySource) {
    triage.worker = WorkerOfHandset(workers, signer, source.remote.address);
  } else if (role.worker_choice == WorkerChoice::kByCallId) {
    triage.worker = static_cast<uint8_t>((steering >> 32U) % workers);
  }
  if (urgent) {
    triage.lane = Lane::kEmergency;
  } else if (method == Method::kAck || method == Method::kCancel ||
             (trusted && method == Method::kOptions)) {
    triage.lane = Lane::kContinuing;
  }
}

}  // namespace

bool ReadBranchToken(const Signer& signer, const Message& message, uint64_t call,
                     RoutingToken& token) {
  Via via;
  return message.ReadFirst(HeaderId::kVia, via) && via.branch.starts_with(kBranchCookie) &&
         signer.Verify(via.branch.substr(kBranchCookie.size()), TokenKind::kBranch, call, token);
}

uint64_t HashOfQuoted(const Signer& signer, std::string_view value) {
  value = StripQuotes(value);
  if (value.find('\\') == std::string_view::npos) return signer.HashText(value);
  std::array<char, kMaxDatagramSize> storage;
  Writer plain(storage);
  for (size_t at = 0; at < value.size(); ++at) {
    if (value[at] == '\\') ++at;
    plain.Add(value.substr(at, 1));
  }
  return signer.HashText(plain.text());
}

std::optional<Endpoint> FindSenderBehind(const Config& config, const Message& request, Via& via) {
  std::optional<Endpoint> sender;
  ValueReader<Via> hops(request, HeaderId::kVia);
  if (!hops.Next()) return sender;
  while ((!sender || config.IsDispatcher(sender->address)) && hops.Next()) {
    via = hops.well_formed() ? hops.value() : Via();
    sender = StampedSource(via);
  }
  return sender;
}

bool IsSurelyNewAndOrdinary(const Config& config, std::string_view bytes, const Flow& source) {
  if (bytes.starts_with("REGISTER ")) return !MayHoldSosParameter(bytes);
  const std::string_view rest = bytes.substr(bytes.find(' ') + 1);
  return !bytes.starts_with("\r\n") && !StartsWithIgnoreCase(bytes, "SIP/") &&
         !bytes.starts_with("ACK ") && !bytes.starts_with("CANCEL ") &&
         !config.Trusts(source.remote) && !config.emergency.Match(rest.substr(0, rest.find(' '))) &&
         !MayHoldDialogToken(bytes);
}

Triage TriageMessage(const Config& config, const Signer& signer, const Message& message,
                     const Flow& source) {
  Triage triage;
  triage.call = signer.HashText(message.Value(HeaderId::kCallId));
  const size_t workers = config.workers;

  if (Via via; !config.dispatchers.empty() && message.is_request() &&
               config.IsDispatcher(source.remote.address))
    triage.behind = FindSenderBehind(config, message, via);
  const bool is_signed = message.is_request()
                             ? ReadDialogToken(config, signer, message, triage)
                             : message.start().status != 0 &&
                                   ReadBranchToken(signer, message, triage.call, triage.token);
  triage.is_from_psap =
      is_signed && !message.is_request() && IsBranchToPsap(config, triage.token, source);
  triage.has_token = is_signed && FitsRole(triage.token, config.RoleAt(source)) &&
                     Localise(config, source, triage.token.upstream) &&
                     Localise(config, source, triage.token.downstream);
  if (triage.has_token) {
    const bool emergency = triage.token.priority == Priority::kEmergency;
    triage.lane = emergency ? Lane::kEmergency : Lane::kContinuing;
    triage.worker = static_cast<uint8_t>(triage.token.worker % workers);
    return triage;
  }

  if (message.is_request()) TriageInitial(config, signer, message, source, triage);
  return triage;
}

}  // namespace bluelight
