#include "rules/roles/ecscf/notifier.h"

#include <algorithm>

#include "rules/ims/charging.h"
#include "rules/ims/dialog_info.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

using std::chrono::seconds;

constexpr size_t kBytesPerSubscription = 1280;
constexpr size_t kLargestNotification = 32768;
constexpr Duration kLongestGathering = std::chrono::milliseconds(500);
// 5.11.4.2; RFC 4235 3.4.
constexpr seconds kUsualLifetime(3600);
constexpr seconds kLongestLifetime(600000);

bool AcceptsDialogInfo(const Message& request) {
  bool accepts = request.Find(HeaderId::kAccept) == nullptr;
  for (ValueReader<MediaType> type(request, HeaderId::kAccept); type.Next();) {
    accepts |=
        ContainsIgnoreCase(type.text(), kDialogInfoType) || ContainsIgnoreCase(type.text(), "/*");
  }
  return accepts;
}

}  // namespace

Notifier::Notifier(Context& context, Agent& agent, CallTable& calls)
    : context_(context),
      agent_(agent),
      calls_(calls),
      feed_(context, calls, [this](Timer& owner) { Wake(static_cast<Subscription&>(owner)); }),
      subscriptions_({context.sizes.subscriptions, 0}),
      bytes_({context.sizes.subscriptions * kBytesPerSubscription, 0}, 128) {}

std::optional<Reply> Notifier::Serve(const Request& request) {
  const Triage& triage = request.triage;
  const bool is_for_us =
      triage.watches_dialogs || (triage.has_token && triage.token.direction == Direction::kOwn);
  if (request.method != Method::kSubscribe || !is_for_us) return std::nullopt;
  if (!request.trusted) return Reply{403, Counter::kRefusedStranger, "the source is not trusted"};
  Token event;
  if (!request.message.ReadFirst(HeaderId::kEvent, event) ||
      !EqualsIgnoreCase(event.name, "dialog")) {
    return Reply{.status = 489,
                 .counter = Counter::kRefusedExtension,
                 .headers = "Allow-Events: dialog\r\n"};
  }
  if (!AcceptsDialogInfo(request.message))
    return Reply{406, Counter::kRefusedExtension, "only application/dialog-info+xml is sent"};
  const std::optional<uint32_t> asked = ParseDecimal(request.message.Value(HeaderId::kExpires));
  const Duration lifetime = asked ? std::min(seconds(*asked), kLongestLifetime) : kUsualLifetime;
  return request.to_tag.empty() ? Subscribe(request, event, lifetime) : Refresh(request, lifetime);
}

Reply Notifier::Subscribe(const Request& request, const Token& event, Duration lifetime) {
  constexpr Reply kFull = {503, Counter::kRefusedTableFull, "too many subscriptions"};
  const Message& message = request.message;
  if (ContactUri(message).empty())
    return {400, Counter::kRefusedMalformed, "it is missing or malformed", "Contact"};
  const std::optional<Parameter> call_id = FindParameter(event.parameters, "call-id");
  const Call* call = call_id ? FindWatchedCall(event) : nullptr;
  Subscription* subscription =
      subscriptions_.Create(call != nullptr ? call->key : request.key, Priority::kEmergency);
  if (subscription == nullptr) return kFull;
  subscription->call_id = request.triage.call;
  subscription->tag = request.key;
  subscription->flow = request.reply_to;

  Writer made = scratch_.NewWriter();
  const SubscriptionText text = {
      .call_id = message.Value(HeaderId::kCallId),
      .local = made.AddPiece(message.Value(HeaderId::kTo), ";tag=", Hex{request.key}),
      .remote = message.Value(HeaderId::kFrom),
      .route = RouteToSender(made, message),
      .entity = message.start().target,
      .event = message.Value(HeaderId::kEvent),
      .vector = KeepChargingVector(made, message, context_.identity, request.key).text};
  if (!call_id) subscription->backlog = feed_.Open(*subscription);
  if (!subscription->text.Assign(bytes_, text, text_, Priority::kEmergency) ||
      (!call_id && subscription->backlog == nullptr)) {
    Destroy(*subscription);
    return kFull;
  }

  if (call != nullptr) {
    // A call that has just ended has lost its texts, and only its state is left.
    CallInfo info = calls_.Describe(*call);
    if (info.call_id.empty()) info.call_id = StripQuotes(call_id->value);
    Writer element = element_.NewWriter();
    WriteDialogElement(element, call->key, info);
    Note(*subscription, *call, element.text());
  } else if (call_id) {
    subscription->end_reason = "noresource";
  }
  return Accept(request, *subscription, lifetime);
}

// RFC 4235 3.2 has `to-tag` name the notifier's own tag. We stand for the caller, so it is the From
// tag of the INVITE. Subscribers differ on this, so either parameter may hold it.
const Call* Notifier::FindWatchedCall(const Token& event) {
  const uint64_t call_id =
      HashOfQuoted(context_.signer, ParameterOrEmpty(event.parameters, "call-id").value);
  const std::array tags = {ValueOf(event.parameters, "to-tag"),
                           ValueOf(event.parameters, "from-tag")};
  return calls_.FindNewest(
      {EvictionClass::kActiveEmergency, EvictionClass::kFinishedEmergency}, [&](const Call& call) {
        const auto is_callers = [&](std::string_view tag) {
          return calls_.KeyOf(call_id, tag, call.caller.flow.remote.address, call.role,
                              call.traits) == call.key;
        };
        return call.call_id == call_id && call.role == RoleKind::kEcscf && call.is_session &&
               ((tags[0].empty() && tags[1].empty()) || std::ranges::any_of(tags, is_callers));
      });
}

// A subscriber that sends to another URI than our Contact brings no token.
Reply Notifier::Refresh(const Request& request, Duration lifetime) {
  const auto is_it = [&request](const Subscription& subscription) {
    std::array<char, 16> storage{};
    Writer tag(storage);
    tag.Add(Hex{subscription.tag});
    return subscription.call_id == request.triage.call && request.to_tag == tag.text() &&
           subscription.end_reason.empty();
  };
  Subscription* subscription =
      request.triage.has_token ? subscriptions_.FindIf(request.triage.token.id, is_it) : nullptr;
  if (!request.triage.has_token) {
    auto& all = subscriptions_.OfClass(EvictionClass::kActiveEmergency);
    if (const auto found = std::ranges::find_if(all, is_it); found != all.end())
      subscription = &*found;
  }
  if (subscription == nullptr) return {481, Counter::kRefusedUnknownDialog, "no such subscription"};

  SubscriptionText text = subscription->text.View(bytes_, scratch_);
  if (const std::string_view target = ContactUri(request.message);
      !target.empty() && target != text.route.remote_target) {
    text.route.remote_target = target;
    if (!subscription->text.Assign(bytes_, text, text_, Priority::kEmergency)) {
      Destroy(*subscription);
      return {503, Counter::kRefusedTableFull, "too many subscriptions"};
    }
  }
  return Accept(request, *subscription, lifetime);
}

Reply Notifier::Accept(const Request& request, Subscription& subscription, Duration lifetime) {
  subscription.expires = context_.now + lifetime;
  subscription.changed = subscription.wants_full_state = true;
  if (subscription.backlog != nullptr) {
    if (!subscription.awaits_response) subscription.waits_until = context_.now + kLongestGathering;
    feed_.Gather(*subscription.backlog, subscription.expires);
  }
  Wake(subscription);

  const Message& message = request.message;
  Writer headers = scratch_.NewWriter();
  for (const Field* field = message.Find(HeaderId::kRecordRoute); field != nullptr;
       field = message.Next(*field))
    headers.Add(Verbatim{message.Line(*field)});
  headers.Add("Expires: ", static_cast<uint64_t>(lifetime / seconds(1)), "\r\nContact: ");
  agent_.WriteContact(headers, request.reply_to, request.triage.call, subscription.key);
  headers.Add("\r\n");
  WriteTerminatingHeader(headers, message, context_, subscription.tag);
  return {.status = 200, .headers = headers.text(), .reason = "it subscribes to our dialogs"};
}

void Notifier::OnCallChange(const Call& call) {
  if (!call.is_session || (subscriptions_.in_use() == 0 && !feed_.is_watched())) return;
  Writer element = element_.NewWriter();
  WriteDialogElement(element, call.key, calls_.Describe(call));
  if (call.state != CallState::kForgotten) feed_.Publish(element.text());
  std::ignore = subscriptions_.FindIf(call.key, [&](Subscription& subscription) {
    if (subscription.end_reason.empty()) Note(subscription, call, element.text());
    return false;
  });
}

void Notifier::Note(Subscription& subscription, const Call& call, std::string_view element) {
  if (call.state != CallState::kForgotten)
    bytes_.Assign(subscription.element, element, Priority::kEmergency);
  if (HasEnded(call.state))
    subscription.end_reason = call.state == CallState::kForgotten ? "giveup" : "noresource";
  subscription.changed = true;
  Wake(subscription);
}

// RFC 6665 4.2.2.
void Notifier::OnResponse(uint64_t id, const Message& response) {
  const uint64_t call_id = context_.signer.HashText(response.Value(HeaderId::kCallId));
  Subscription* subscription =
      subscriptions_.FindIf(id ^ call_id, [call_id](const Subscription& each) {
        return each.call_id == call_id && each.awaits_response;
      });
  if (subscription == nullptr) return;
  if (response.start().status >= 300) {
    Destroy(*subscription);
    return;
  }
  subscription->awaits_response = false;
  subscription->waits_until = context_.now + kLongestGathering;
  Wake(*subscription);
}

void Notifier::RunTimers() {
  size_t budget = 64;
  while (Subscription* due =
             subscriptions_.timers().PopDue(Priority::kEmergency, context_.now, budget))
    Advance(*due);
}

void Notifier::Advance(Subscription& subscription) {
  const DialogFeed::Backlog* backlog = subscription.backlog;
  const bool waits = subscription.awaits_response || (backlog != nullptr && backlog->awaited != 0);
  if (waits && context_.now < subscription.waits_until) {
    subscriptions_.timers().Schedule(subscription, *subscription.waits_until);
    return;
  }
  if (subscription.end_reason.empty() && context_.now >= subscription.expires)
    subscription.end_reason = "timeout";
  if (backlog != nullptr && backlog->overflowed) subscription.end_reason = "deactivated";
  const bool has_news = subscription.changed || !subscription.end_reason.empty() ||
                        (backlog != nullptr && !backlog->elements.empty());
  if (subscription.awaits_response || (has_news && SendNotify(subscription))) {
    Destroy(subscription);
  } else {
    subscriptions_.timers().Schedule(subscription,
                                     has_news ? *subscription.waits_until : subscription.expires);
  }
}

// All dialogs may not fit one request. The rest then follow as changes.
bool Notifier::SendNotify(Subscription& subscription) {
  const SubscriptionText dialog = subscription.text.View(bytes_, text_);
  DialogFeed::Backlog* backlog = subscription.backlog;
  std::string_view elements =
      backlog != nullptr ? backlog->elements : bytes_.View(subscription.element, element_.data());
  const bool is_whole = elements.size() <= kLargestNotification;
  if (!is_whole) elements = elements.substr(0, elements.find('\n', kLargestNotification / 2) + 1);
  const bool is_last =
      !subscription.end_reason.empty() && (is_whole || backlog == nullptr || backlog->overflowed);

  Writer out = scratch_.NewWriter();
  WriteDialogInfo(out, dialog.entity, subscription.sent,
                  backlog == nullptr || subscription.wants_full_state, elements);
  const size_t body_size = out.size();
  const Flow flow = agent_.FlowAlong(dialog.route, subscription.flow, Priority::kEmergency);
  out.Add("Contact: ");
  agent_.WriteContact(out, flow, subscription.call_id, subscription.key);
  out.Add("\r\nEvent: ", dialog.event, "\r\nSubscription-State: ");
  if (is_last) {
    out.Add("terminated;reason=", subscription.end_reason);
  } else {
    out.Add("active;expires=",
            static_cast<uint64_t>(std::chrono::ceil<seconds>(
                                      std::max(subscription.expires - context_.now, Duration()))
                                      .count()));
  }
  out.Add("\r\nP-Charging-Vector: ",
          dialog.vector.substr(0, ParameterOrEmpty(dialog.vector, "icid-value").text.size()),
          ";orig-ioi=", Ioi(IoiType::kType3, context_.config->network).text(),
          "\r\nContent-Type: ", kDialogInfoType, "\r\n");
  agent_.Send({Method::kNotify, dialog.route, dialog.local, dialog.remote, dialog.call_id,
               ++subscription.sent, out.text().substr(body_size), out.text().substr(0, body_size)},
              flow, subscription.key ^ subscription.call_id);
  context_.counters.Add(Counter::kSentNotification);

  if (backlog != nullptr) backlog->elements.erase(0, elements.size());
  subscription.changed = subscription.wants_full_state = false;
  subscription.awaits_response = true;
  subscription.waits_until = context_.now + 64 * context_.config->timers.core.t1;
  return is_last;
}

void Notifier::Destroy(Subscription& subscription) {
  if (subscription.backlog != nullptr) DialogFeed::Close(*subscription.backlog);
  bytes_.Release(subscription.text);
  bytes_.Release(subscription.element);
  subscriptions_.Destroy(subscription);
}

}  // namespace bluelight
