#include "rules/roles/lrf/call_watcher.h"

#include <algorithm>
#include <utility>

#include "rules/ims/charging.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// RFC 4235 3.2. Unlike `Quoted`, it leaves a tab as it is, or the E-CSCF would not find the call.
void WriteEventParameter(Writer& out, std::string_view name, std::string_view value) {
  Token token;
  out.Add(";", name, "=");
  if (Parse(value, token) && token.name == value &&
      value.find_first_of("@\"") == std::string_view::npos) {
    out.Add(value);
    return;
  }
  out.Add("\"");
  for (const char& c : value)
    out.Add(Verbatim{c == '"' || c == '\\' ? "\\" : ""}, std::string_view(&c, 1));
  out.Add("\"");
}

// RFC 6665 4.1.2.1: the E-CSCF will never take this subscription.
bool IsRefusal(uint16_t status) {
  return status == 403 || status == 405 || status == 489 || status == 501;
}

}  // namespace

void CallWatcher::Restart(Reference& reference, Time when) {
  bytes_.Release(reference.subscription.notifier);
  reference.subscription = {.next = when};
}

std::string_view CallWatcher::WriteCallId(Writer& out, const Reference& reference) const {
  return out.AddPiece("lrf-", Hex{context_.identity.instance[1]}, "-",
                      reference.subscription.serial);
}

bool CallWatcher::IsOf(const Reference& reference, const Message& message) {
  Writer out = scratch_.NewWriter();
  return reference.subscription.serial != 0 &&
         WriteCallId(out, reference) == message.Value(HeaderId::kCallId);
}

// However often it fails, it is tried again several times within a reference's lifetime.
Duration CallWatcher::PauseAfter(unsigned failures) const {
  const Duration longest =
      std::min<Duration>(context_.config->lrf->lifetime / 4, std::chrono::minutes(1));
  return std::min<Duration>(longest,
                            std::chrono::milliseconds(125) * (1U << std::min(failures, 9U)));
}

// Our tag is the reference's key, so that a NOTIFY finds it however it is addressed.
void CallWatcher::Subscribe(Reference& reference) {
  const Config& config = *context_.config;
  Reference::Subscription& subscription = reference.subscription;
  // A refresh that has led to nothing is not repeated: the E-CSCF may have lost the subscription.
  if (subscription.failures != 0) bytes_.Release(subscription.notifier);
  const Reference::CallText call = reference.call.View(bytes_, call_bytes_);
  Flow flow = reference.ecscf;
  Endpoint ecscf = flow.remote;
  if (flow.reliable()) ecscf.port = flow.reconnect_port;

  Writer out = scratch_.NewWriter();
  OwnRequest subscribe = {.method = Method::kSubscribe, .cseq = ++subscription.cseq};
  subscribe.from = out.AddPiece("<sip:", config.listeners[flow.listener].host_port,
                                ">;tag=", Hex{reference.key});
  if (subscription.notifier.empty()) {
    subscription.serial = ++serial_;
    subscribe.route.remote_target =
        !call.caller.empty() ? call.caller : out.AddPiece("sip:", ecscf.Text().view());
    subscribe.route.route_set =
        out.AddPiece("<sip:", ecscf.Text().view(), TransportParameter(flow.transport), ";lr>");
    subscribe.to = out.AddPiece("<", subscribe.route.remote_target, ">");
  } else {
    const Reference::NotifierText notifier = subscription.notifier.View(bytes_, notifier_bytes_);
    subscribe.to = notifier.address;
    subscribe.route = notifier.route;
    flow = agent_.FlowAlong(subscribe.route, flow, Priority::kEmergency);
  }
  subscribe.call_id = WriteCallId(out, reference);

  const size_t start = out.size();
  out.Add("Contact: ");
  agent_.WriteContact(out, flow, context_.signer.HashText(subscribe.call_id), reference.key);
  out.Add("\r\nEvent: dialog");
  WriteEventParameter(out, "call-id", call.call_id);
  if (!call.caller_tag.empty()) WriteEventParameter(out, "to-tag", call.caller_tag);
  out.Add("\r\nExpires: 86400\r\nAccept: ", kDialogInfoType,
          "\r\nP-Charging-Vector: icid-value=", Icid(context_.identity, subscription.serial).text(),
          "-lrf;orig-ioi=", Ioi(IoiType::kType3, config.network).text(), "\r\n");
  subscribe.headers = out.text().substr(start);
  agent_.Send(subscribe, flow, reference.key + subscription.serial);

  // It counts as failed until a NOTIFY says otherwise, and has until timer F for that.
  subscription.failures += subscription.failures != UINT8_MAX ? 1 : 0;
  subscription.refresh_by = Time::max();
  subscription.next =
      context_.now + std::min<Duration>(config.lrf->lifetime / 4, 64 * config.timers.core.t1);
}

// The E-CSCF may grant less than we ask for (5.11.4.1 step 4).
void CallWatcher::NoteGrant(Reference::Subscription& subscription, std::string_view seconds) const {
  const uint32_t granted = ParseDecimal(seconds).value_or(0);
  if (granted == 0) return;
  subscription.refresh_by =
      std::min(subscription.refresh_by, context_.now + (std::chrono::milliseconds(500) * granted));
  if (subscription.failures == 0)
    subscription.next = std::min(subscription.next, subscription.refresh_by);
}

void CallWatcher::OnResponse(Reference& reference, const Message& response) {
  Reference::Subscription& subscription = reference.subscription;
  CSeq cseq;
  if (!response.ReadFirst(HeaderId::kCSeq, cseq) || cseq.number != subscription.cseq) return;
  const uint16_t status = response.start().status;
  if (status < 300) {
    NoteGrant(subscription, response.Value(HeaderId::kExpires));
    return;
  }
  const bool is_for_good = IsRefusal(status) && subscription.notifier.empty();
  bytes_.Release(subscription.notifier);
  subscription.next = is_for_good ? Time::max() : context_.now + PauseAfter(subscription.failures);
}

// RFC 6665 4.1.3.
void CallWatcher::FollowState(Reference& reference, const Message& notify) {
  Reference::Subscription& subscription = reference.subscription;
  const std::string_view state = notify.Value(HeaderId::kSubscriptionState);
  if (EndsSubscription(notify)) {
    const std::string_view reason = ValueOf(state, "reason");
    const bool is_for_good = EqualsIgnoreCase(reason, "noresource") ||
                             EqualsIgnoreCase(reason, "rejected") ||
                             EqualsIgnoreCase(reason, "invariant");
    bytes_.Release(subscription.notifier);
    subscription.next =
        is_for_good ? Time::max() : context_.now + PauseAfter(subscription.failures);
    return;
  }
  // A NOTIFY that no SUBSCRIBE has asked for does not put the refresh off.
  if (std::exchange(subscription.failures, 0) != 0) {
    subscription.next =
        std::min(subscription.refresh_by, context_.now + (context_.config->lrf->lifetime / 2));
  }
  NoteGrant(subscription, ValueOf(state, "expires"));
  Writer routes = notifier_bytes_.NewWriter();
  const Reference::NotifierText notifier = {notify.Value(HeaderId::kFrom),
                                            RouteToSender(routes, notify)};
  if (!notifier.route.remote_target.empty())
    subscription.notifier.Assign(bytes_, notifier, scratch_, Priority::kEmergency);
}

// A call may have several early dialogs, and is over when the last has been terminated.
CallWatcher::News CallWatcher::OnNotify(Reference& reference, const Message& notify) {
  FollowState(reference, notify);
  const DialogReport report =
      ReadDialogInfo(xml_, notify.body(), reference.call.View(bytes_, call_bytes_).call_id);
  DialogReport::Ids& alive = reference.subscription.alive;
  if (!report.is_partial) alive.clear();
  for (const uint64_t id : report.terminated)
    alive.erase(std::ranges::remove(alive, id).begin(), alive.end());
  for (const uint64_t id : report.alive) {
    if (alive.size() < alive.capacity() && std::ranges::count(alive, id) == 0) alive.push_back(id);
  }
  if (!alive.empty()) return News::kGoesOn;
  return report.terminated.empty() ? News::kNone : News::kIsOver;
}

}  // namespace bluelight
