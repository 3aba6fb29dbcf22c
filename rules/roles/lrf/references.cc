#include "rules/roles/lrf/references.h"

#include "rules/ims/charging.h"
#include "rules/ims/dialog_info.h"
#include "rules/sip/header_values.h"
#include "rules/sip/identities.h"

namespace bluelight {
namespace {

constexpr size_t kBytesPerReference = 3072;
// A request other than INVITE has no dialog to tell when the PSAP is done with it.
constexpr Duration kLongestForAMessage = std::chrono::minutes(10);

size_t CapacityFor(const Config& config) {
  return config.lrf->references.size() + config.limits.subscriptions;
}

// RFC 4235 3.2.
void WriteEventParameter(Writer& out, std::string_view name, std::string_view value) {
  Token token;
  out.Add(";", name, "=");
  if (Parse(value, token) && token.parameters.empty() &&
      value.find('@') == std::string_view::npos) {
    out.Add(value);
  } else {
    out.Add(Quoted{value});
  }
}

}  // namespace

References::References(Context& context, Agent& agent)
    : context_(context),
      agent_(agent),
      references_({CapacityFor(*context.config), 0}),
      bytes_({CapacityFor(*context.config) * kBytesPerReference, 0}, 256) {}

References::Reference* References::Create(uint64_t key) {
  Reference* oldest =
      references_.available(Priority::kEmergency) == 0
          ? references_.Victim(EvictionClass::kFinishedEmergency, Priority::kEmergency)
          : nullptr;
  if (oldest != nullptr) Destroy(*oldest, Counter::kReferenceExpired);
  return references_.Create(key, Priority::kEmergency);
}

std::optional<ReferenceInfo> References::Hold(const Request& request, std::string_view location) {
  const LrfConfig& settings = *context_.config->lrf;
  const bool serves_it = !location.empty() && settings.http_listen;
  if (settings.references.empty() && !serves_it) return std::nullopt;
  const Message& message = request.message;
  const uint64_t identity = context_.signer.HashText(message.Value(HeaderId::kPAssertedIdentity));
  const uint64_t key = context_.signer.Hash(request.triage.call, identity, request.from_tag);
  Address caller;
  const bool is_asserted = message.ReadFirst(HeaderId::kPAssertedIdentity, caller);
  Reference* reference = references_.Find(key);
  if (reference == nullptr) {
    reference = Create(key);
    if (reference == nullptr) return std::nullopt;
    Writer secret = other_bytes_.NewWriter();
    const uint64_t half = context_.signer.Hash(context_.identity.instance, ++serial_);
    secret.Add(Hex{half}, Hex{context_.signer.Hash(half, serial_, context_.identity.instance)});
    reference->call.Assign(bytes_,
                           {secret.text(), message.Value(HeaderId::kCallId), request.from_tag,
                            is_asserted ? caller.uri.text : ""},
                           scratch_, Priority::kEmergency);
  }
  // The E-CSCF may have asserted a non-dialable number, which no reference may equal (step 4).
  if (!reference->number && !reference->call.empty())
    reference->number = numbers_.Take(is_asserted ? &caller.uri : nullptr);
  if (reference->call.empty() || (!reference->number && !serves_it)) {
    Destroy(*reference, Counter::kReferenceExpired);
    return std::nullopt;
  }
  references_.SetFinished(*reference, !reference->number);
  if (!location.empty()) bytes_.Assign(reference->location, location, Priority::kEmergency);

  const bool has_dialog = request.method == Method::kInvite;
  reference->expires =
      std::max(reference->expires,
               context_.now + (has_dialog ? settings.lifetime
                                          : std::min(settings.lifetime, kLongestForAMessage)));
  if (reference->subscription != 0 && reference->ecscf.remote != request.reply_to.remote)
    reference->other_ecscf = reference->ecscf;
  reference->ecscf = request.reply_to;
  reference->subscription = has_dialog ? ++serial_ : 0;
  bytes_.Release(reference->notifier);
  references_.timers().Schedule(*reference, has_dialog ? context_.now : reference->expires);
  Publish(*reference, reference->expires - context_.now);
  const ReferenceInfo info = Describe(*reference);
  context_.host.OnReference(info);
  return info;
}

ReferenceInfo References::Describe(const Reference& reference) {
  const CallText call = reference.call.View(bytes_, call_bytes_);
  ReferenceInfo info = {.call_id = call.call_id,
                        .secret = call.secret,
                        .location = bytes_.View(reference.location, other_bytes_.data()),
                        .expires = reference.expires};
  if (reference.number) info.number = context_.config->lrf->references[*reference.number];
  return info;
}

void References::WriteCallId(Writer& out, const Reference& reference) const {
  out.Add("lrf-", Hex{context_.identity.instance[1]}, "-", reference.subscription);
}

// Our tag is the reference's key, so that a NOTIFY finds it however it is addressed.
void References::Subscribe(Reference& reference) {
  const Config& config = *context_.config;
  const CallText call = reference.call.View(bytes_, call_bytes_);
  Flow flow = reference.ecscf;
  Endpoint ecscf = flow.remote;
  if (flow.reliable()) ecscf.port = flow.reconnect_port;

  Writer out = scratch_.NewWriter();
  OwnRequest subscribe = {.method = Method::kSubscribe, .cseq = ++reference.cseq};
  subscribe.from = out.AddPiece("<sip:", config.listeners[flow.listener].host_port,
                                ">;tag=", Hex{reference.key});
  if (reference.notifier.empty()) {
    subscribe.route.remote_target =
        !call.caller.empty() ? call.caller : out.AddPiece("sip:", ecscf.Text().view());
    subscribe.route.route_set =
        out.AddPiece("<sip:", ecscf.Text().view(), TransportParameter(flow.transport), ";lr>");
    subscribe.to = out.AddPiece("<", subscribe.route.remote_target, ">");
  } else {
    const NotifierText notifier = reference.notifier.View(bytes_, other_bytes_);
    subscribe.to = notifier.address;
    subscribe.route = notifier.route;
    flow = agent_.FlowAlong(subscribe.route, flow, Priority::kEmergency);
  }
  size_t start = out.size();
  WriteCallId(out, reference);
  subscribe.call_id = out.text().substr(start);

  start = out.size();
  out.Add("Contact: ");
  agent_.WriteContact(out, flow, context_.signer.HashText(subscribe.call_id), reference.key);
  out.Add("\r\nEvent: dialog");
  WriteEventParameter(out, "call-id", call.call_id);
  if (!call.caller_tag.empty()) WriteEventParameter(out, "to-tag", call.caller_tag);
  out.Add("\r\nExpires: 86400\r\nAccept: ", kDialogInfoType, "\r\nP-Charging-Vector: icid-value=",
          Icid(context_.identity, reference.subscription).text(),
          "-lrf;orig-ioi=", Ioi(IoiType::kType3, config.network).text(), "\r\n");
  subscribe.headers = out.text().substr(start);
  agent_.Send(subscribe, flow, reference.key + reference.subscription);
}

Reply References::OnNotify(const Request& notify) {
  const Message& message = notify.message;
  Reference* reference = references_.Find(HexNumber(notify.to_tag));
  Writer text = scratch_.NewWriter();
  if (reference != nullptr) WriteCallId(text, *reference);
  if (text.text() != message.Value(HeaderId::kCallId))
    return {481, Counter::kRefusedUnknownDialog, "no such subscription"};

  const DialogCounts dialogs = CountDialogs(xml_, message.body(), Describe(*reference).call_id);
  if (dialogs.alive == 0) {
    if (dialogs.terminated != 0) {
      Publish(*reference, {});
      EndAttempt(*reference);
    }
    return {200};
  }
  const Duration lifetime = context_.config->lrf->lifetime;
  reference->expires = context_.now + lifetime;
  references_.timers().Schedule(*reference, context_.now + lifetime / 2);
  context_.host.OnReference(Describe(*reference));
  Publish(*reference, lifetime);
  Writer routes = other_bytes_.NewWriter();
  const NotifierText notifier = {message.Value(HeaderId::kFrom), RouteToSender(routes, message)};
  if (!notifier.route.remote_target.empty())
    reference->notifier.Assign(bytes_, notifier, scratch_, Priority::kEmergency);
  return {200};
}

// A refresh brings a NOTIFY, and that extends the reference for as long as the call goes on.
void References::RunTimers() {
  size_t budget = 64;
  while (Reference* due = references_.timers().PopDue(Priority::kEmergency, context_.now, budget)) {
    if (context_.now >= due->expires) {
      Destroy(*due, Counter::kReferenceExpired);
    } else {
      references_.timers().Schedule(*due, due->expires);
      Subscribe(*due);
    }
  }
}

// The call is over at its E-CSCF. It may go on at another.
void References::EndAttempt(Reference& reference) {
  if (!reference.other_ecscf) {
    Destroy(reference, Counter::kReferenceFreed);
    return;
  }
  reference.ecscf = *reference.other_ecscf;
  reference.other_ecscf.reset();
  reference.subscription = ++serial_;
  bytes_.Release(reference.notifier);
  references_.timers().Schedule(reference, context_.now);
}

void References::Destroy(Reference& reference, Counter cause) {
  ReferenceInfo info = Describe(reference);
  info.expires.reset();
  if (reference.expires != Time()) context_.host.OnReference(info);
  if (reference.number) {
    numbers_.Free(*reference.number);
    context_.counters.Add(cause);
  }
  bytes_.Release(reference.call);
  bytes_.Release(reference.notifier);
  bytes_.Release(reference.location);
  references_.Destroy(reference);
}

}  // namespace bluelight
