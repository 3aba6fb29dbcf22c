#include "rules/proxy/dialog_tracker.h"

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// How long a subscription is to last, from the 2xx to a SUBSCRIBE or from a NOTIFY.
std::optional<Duration> GrantedTime(const Message& message) {
  const std::optional<Parameter> expires =
      FindParameter(message.Value(HeaderId::kSubscriptionState), "expires");
  const std::optional<uint32_t> seconds =
      ParseDecimal(expires ? expires->value : message.Value(HeaderId::kExpires));
  if (!seconds) return std::nullopt;
  return std::chrono::seconds(*seconds);
}

}  // namespace

// The handset may have had to open a new connection, or its NAT may have moved it. Without either,
// and without `rport`, a request shows nothing that its Contact has not.
void DialogTracker::FollowHandset(Call& call, const Request& request) {
  auto& [flow, sighting, is_lost] = call.handset;
  const Flow& source = request.reply_to;
  const bool is_same = source.remote == flow.remote && source.transport == flow.transport;
  const bool shows_port = source.reliable() || source.behind_nat || !request.via.rport.empty() ||
                          source.remote.address != flow.remote.address;
  if (!is_same && !shows_port) return;
  if (!is_same) Follow(flow, FlowToSender(request, ContactUri(request.message)));
  is_lost = false;
  sighting = layer_.reach.Now(sighting.registration);
}

// A NAT may move a handset while it rings. Without one, a response may come from any port.
void DialogTracker::FollowHandset(Call& call, const Response& response) {
  auto& [flow, sighting, is_lost] = call.handset;
  Flow seen = response.source;
  if (!flow.behind_nat || (seen.remote == flow.remote && seen.transport == flow.transport)) return;
  seen.behind_nat = true;
  if (seen.reliable()) seen.reconnect_port = Flow::kNoReconnect;
  Follow(flow, seen);
  is_lost = false;
  sighting = layer_.reach.Now(sighting.registration);
}

// TS 24.229 5.2.6.3.5 step 5.
void DialogTracker::RefreshTarget(Call& call, Party& party, const Message& message,
                                  bool is_handset) {
  const std::string_view target = calls_.Refresh(call, party, message);
  if (!is_handset || target.empty()) return;
  AimAtContact(call.handset.flow, target);
  call.handset.sighting = layer_.reach.Now(call.handset.sighting.registration);
}

bool DialogTracker::NoteNotify(const Request& notify, DialogMatch& match) {
  Call* call = match.call;
  if (call == nullptr) return false;
  if (match.token.direction == Direction::kFromCallee && !call->is_session && !call->finished &&
      match.dialog == nullptr)
    match.dialog = &calls_.OnFirstNotify(*call, notify, match.token.downstream);
  const bool is_last = call->awaits_last_notify && EndsSubscription(notify.message);
  if (is_last) match.dialog = nullptr;
  return is_last;
}

void DialogTracker::NoteRequest(const Request& request, const DialogMatch& match) {
  Call& call = *match.call;
  Party& sender =
      match.token.direction == Direction::kFromCaller ? call.caller : match.dialog->callee;
  sender.cseq = std::max(sender.cseq, request.cseq.number);
  if (request.method == Method::kSubscribe || request.method == Method::kRefer) {
    match.dialog->usages |= Dialog::kSubscription;
  }
  calls_.Touch(call,
               request.method == Method::kNotify ? GrantedTime(request.message) : std::nullopt);
}

uint64_t DialogTracker::KeyOfCall(const Response& response) const {
  const RoutingToken& token = response.token;
  if (response.transaction != nullptr) return response.transaction->call;
  if (token.direction != Direction::kInitial) return 0;
  return calls_.KeyOf(response.call_id_hash, TagOf(response.message, HeaderId::kFrom),
                      token.upstream.remote.address, response.role, token.traits);
}

bool DialogTracker::NoteResponse(Workspace& work, Call& call, const Response& response) {
  if (call.finished || call.priority != response.token.priority) return false;
  if (response.token.downstream_is_handset()) FollowHandset(call, response);
  if (response.token.direction != Direction::kInitial) {
    NoteResponseInDialog(work, call, response);
  } else if (response.status() >= 300) {
    if (MakesDialog(response.method) && response.transaction != nullptr)
      calls_.OnFailure(call, response.status());
  } else if (MakesDialog(response.method)) {
    if (!call.answered) {
      call.transaction = response.token.id;
      call.answered_attempt = response.token.attempt;
    }
    calls_.OnProgress(call, response.message, response.token, response.source.remote.address);
  }
  if (call.finished) return false;
  if (response.method == Method::kSubscribe && response.is_2xx()) {
    calls_.Touch(call, GrantedTime(response.message));
  }
  return true;
}

void DialogTracker::NoteResponseInDialog(Workspace& work, Call& call, const Response& response) {
  const uint16_t status = response.status();
  const Method method = response.method;
  const bool challenged = status == 401 || status == 407;
  if (response.transaction->state != ServerTransaction::State::kProceeding || challenged ||
      (method != Method::kBye && !RefreshesTarget(method))) {
    return;
  }
  const bool from_callee = response.token.direction == Direction::kFromCaller;
  Dialog* dialog = calls_.FindDialog(
      call, TagOf(response.message, from_callee ? HeaderId::kTo : HeaderId::kFrom));
  if (dialog == nullptr || dialog->state == Dialog::State::kEnded) return;
  if (method == Method::kBye) {
    Seconds retry_after;
    if (!response.message.ReadFirst(HeaderId::kRetryAfter, retry_after)) retry_after = {};
    if (status >= 200)
      calls_.OnByeResponse(call, *dialog, from_callee, status,
                           std::chrono::seconds(retry_after.value));
    return;
  }
  work.WithOriginal(*response.transaction, [&](const Request& request) {
    if (status < 300) {
      RefreshTarget(call, from_callee ? dialog->callee : call.caller, response.message,
                    response.token.downstream_is_handset());
      RefreshTarget(call, from_callee ? call.caller : dialog->callee, request.message,
                    response.token.upstream_is_handset());
    }
    const bool of_subscription = method == Method::kSubscribe || method == Method::kNotify;
    const bool terminated =
        method == Method::kNotify && status >= 200 && EndsSubscription(request.message);
    const bool never_began = method == Method::kRefer && status >= 300 && call.is_session;
    if (terminated || never_began || (of_subscription && status == 481)) {
      calls_.EndUsage(call, *dialog, Dialog::kSubscription, from_callee);
    }
  });
}

void DialogTracker::NoteOwnResponse(Call& call, const Request& request,
                                    const ServerTransaction& transaction, uint16_t status) {
  if (call.finished || call.priority != transaction.priority) return;
  if (transaction.initial) {
    if (MakesDialog(request.method)) calls_.OnFailure(call, status);
  } else if (request.method == Method::kBye) {
    for (const std::string_view tag : {request.to_tag, request.from_tag}) {
      if (Dialog* dialog = calls_.FindDialog(call, tag))
        calls_.OnByeResponse(call, *dialog, tag == request.to_tag, status);
    }
  }
}

}  // namespace bluelight
