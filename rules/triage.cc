#include "rules/triage.h"

namespace bluelight {
namespace {

bool ReadBranchToken(const Signer& signer, const Message& response, Triage& triage) {
  Via via;
  return response.ReadFirst(HeaderId::kVia, via) && via.branch.starts_with(kBranchCookie) &&
         signer.Verify(via.branch.substr(kBranchCookie.size()), TokenKind::kBranch, triage.call,
                       triage.token);
}

bool ReadDialogToken(const Signer& signer, const Message& request, Triage& triage) {
  const auto verifies = [&](const Uri& uri) {
    return signer.Verify(uri.user, TokenKind::kDialog, triage.call, triage.token);
  };
  // A strict router has moved our entry into the Request-URI (RFC 3261 16.4).
  Address route;
  return ((request.start().uri_well_formed && verifies(request.start().uri)) ||
          (request.ReadFirst(HeaderId::kRoute, route) && verifies(route.uri))) &&
         !TagOf(request, HeaderId::kTo).empty();
}

// A sibling node, or this one before a restart, may have numbered its listeners otherwise.
bool Localise(const Config& config, const Flow& source, Flow& flow) {
  const bool same_role =
      flow.listener < config.listeners.size() && config.RoleAt(flow) == config.RoleAt(source);
  const std::optional<Flow> own =
      config.FlowTo(same_role ? flow.listener : source.listener, flow.remote, flow.transport);
  if (own) flow.listener = own->listener;
  return own.has_value();
}

}  // namespace

std::string_view TagOf(const Message& message, HeaderId id) {
  Address address;
  if (message.ReadFirst(id, address)) return address.tag;
  const std::string_view value = message.Value(id);
  const std::optional<Parameter> tag = FindParameter(value.substr(value.rfind('>') + 1), "tag");
  return tag ? tag->value : std::string_view();
}

Triage TriageMessage(const Config& config, const Signer& signer, const Message& message,
                     const Flow& source) {
  Triage triage;
  triage.call = signer.HashText(message.Value(HeaderId::kCallId));
  const size_t workers = config.dataplane.workers;

  triage.has_token = (message.is_request() ? ReadDialogToken(signer, message, triage)
                                           : ReadBranchToken(signer, message, triage)) &&
                     Localise(config, source, triage.token.upstream) &&
                     Localise(config, source, triage.token.downstream);
  if (triage.has_token) {
    const bool emergency = triage.token.priority == Priority::kEmergency;
    triage.lane = emergency ? Lane::kEmergency : Lane::kContinuing;
    triage.worker = static_cast<uint8_t>(triage.token.worker % workers);
    return triage;
  }

  // All of a handset's traffic meets its registration on one worker.
  const bool by_source = config.RoleAt(source) == RoleKind::kPcscf;
  if (workers > 1) {
    const uint64_t hash = by_source ? signer.Hash(source.remote.address) : triage.call;
    triage.worker = static_cast<uint8_t>((hash >> 32U) % workers);
  }
  const Method method = message.start().method;
  if (message.is_request() && method != Method::kRegister) {
    triage.emergency = config.emergency.Match(message.start().target);
  }
  if (triage.emergency && (by_source || config.Trusts(source.remote))) {
    triage.lane = Lane::kEmergency;
  } else if (method == Method::kAck || method == Method::kCancel) {
    triage.lane = Lane::kContinuing;
  }
  return triage;
}

}  // namespace bluelight
