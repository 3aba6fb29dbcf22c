// TS 24.229 5.2.6.3.5, 5.2.6.3.9, 5.2.6.4.5 and 5.2.6.4.9; RFC 3261 16.4 and 16.12.

#include <algorithm>

#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

bool SameHost(const Flow& a, const Flow& b) { return a.remote.address == b.remote.address; }

}  // namespace

// False if the request is in no dialog that we know of or have signed for.
bool Proxy::OnDialogRequest(Request& request) {
  DialogMatch match;
  if (!MatchDialog(request, match)) return false;
  if (!ComesFromItsParty(request, match)) {
    Refuse(request, {403, Counter::kRefusedStranger, "the sender is no party to this dialog"});
  } else if (IsOver(match)) {
    Refuse(request, {481, Counter::kRefusedUnknownDialog, "the dialog is over"});
  } else {
    request.priority = match.token.priority;
    ForwardInDialog(request, match);
  }
  return true;
}

bool Proxy::MatchDialog(const Request& request, DialogMatch& match) {
  RoutingToken& token = match.token;
  const auto key_if_caller_is = [&](std::string_view tag, const Flow& caller) {
    return calls_.KeyOf(request.triage.call, tag, caller.remote.address, request.role);
  };
  if (request.triage.has_token) {
    token = request.triage.token;
    const bool same_tags = request.from_tag == request.to_tag;
    if (key_if_caller_is(request.from_tag, token.upstream) == token.id &&
        (!same_tags || SameHost(request.source, token.upstream))) {
      token.course = Course::kFromCaller;
    } else if (key_if_caller_is(request.to_tag, token.upstream) == token.id) {
      token.course = Course::kFromCallee;
    } else {
      return false;
    }
    match.call = calls_.Find(token.id);
  } else {
    // Some callers ignore Record-Route and send everything to their outbound proxy.
    match.call = calls_.Find(key_if_caller_is(request.from_tag, request.source));
    if (match.call == nullptr) return false;
    token.id = match.call->key;
    token.course = Course::kFromCaller;
    token.priority = match.call->priority;
    token.traits = match.call->traits;
    token.upstream = match.call->caller.flow;
  }
  if (match.call != nullptr) {
    const bool from_caller = token.course == Course::kFromCaller;
    match.leg = calls_.FindLeg(*match.call, from_caller ? request.to_tag : request.from_tag);
  }
  if (request.triage.has_token) return true;
  if (match.leg != nullptr) token.downstream = match.leg->callee.flow;
  return match.leg != nullptr;
}

// Ports are not compared: a NAT may have moved the caller to another in mid-call.
bool Proxy::ComesFromItsParty(const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  const bool from_caller = token.course == Course::kFromCaller;
  if (SameHost(request.source, from_caller ? token.upstream : token.downstream)) return true;
  if (token.upstream_is_handset()) return false;
  if (request.trusted) return true;
  // The next hop may have handed the call to a server that it named in its answer.
  if (from_caller || match.leg == nullptr) return false;
  const std::optional<Flow> named =
      FirstHop(*context_.config, calls_.View(match.leg->callee).way, request.source.listener);
  return named && SameHost(request.source, *named);
}

// An emergency call passes by its token unless we saw it end. An ordinary one does so only if
// its record was never here: it was set up by a sibling, or before a restart.
bool Proxy::IsOver(const DialogMatch& match) const {
  const bool ordinary = match.token.priority == Priority::kOrdinary;
  if (match.call == nullptr) return ordinary && match.token.epoch == epoch_;
  if (match.call->finished) return true;
  if (match.leg == nullptr) return ordinary && !match.call->lost_a_leg;
  return match.leg->state == Leg::State::kEnded;
}

// Gives the request the route that the dialog was set up with. Without a record, it keeps its own
// but goes only to the hop that the token names.
Flow Proxy::RouteInDialog(const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  const bool to_callee = token.course == Course::kFromCaller;
  Flow next = to_callee ? token.downstream : token.upstream;
  Way way;
  if (match.leg != nullptr)
    way = calls_.View(to_callee ? match.leg->callee : match.call->caller).way;
  if (way.target.empty()) {
    Writer routes = route_bytes_.NewWriter();
    const Way brought = WayBeyondUs(routes, request.message, token.id);
    if (match.leg == nullptr) context_.counters.Add(Counter::kToleratedForgottenCall);
    way = {brought.target,
           match.leg != nullptr && !way.routes.empty() ? way.routes : brought.routes};
  } else if (!token.downstream_is_handset()) {
    next = FirstHop(*context_.config, way, next.listener).value_or(next);
  }

  const Addressing addressing(way);
  const std::string_view request_uri = request.message.start().target;
  if (addressing.request_uri != request_uri) editor_.Replace(request_uri, addressing.request_uri);
  editor_.RemoveAll(HeaderId::kRoute);
  addressing.AddRoute(
      [this](const auto&... parts) { editor_.AddHeader(HeaderId::kRoute, parts...); });
  return next;
}

void Proxy::ForwardInDialog(const Request& request, const DialogMatch& match) {
  const bool is_ack = request.method == Method::kAck;
  const bool from_handset = match.token.upstream_is_handset();
  Transaction* transaction = is_ack ? nullptr : Begin(request, from_handset);
  if (!is_ack && transaction == nullptr) return;

  Passage passage = {.course = match.token.course,
                     .priority = request.priority,
                     .traits = match.token.traits,
                     .from_handset = from_handset,
                     .to_handset = match.token.downstream_is_handset()};
  if (match.leg != nullptr) {
    Call& call = *match.call;
    Party& sender = passage.course == Course::kFromCaller ? call.caller : match.leg->callee;
    sender.cseq = std::max(sender.cseq, request.cseq.number);
    calls_.Touch(call);
    passage.memo = calls_.Memo(call);
    passage.serial = call.serial;
  }
  editor_.Reset(request.message);
  RoutingToken token = BranchToken(request, RouteInDialog(request, match));
  token.course = passage.course;
  token.traits = passage.traits;
  RoleOf(request.role).EditInDialog(request, passage, editor_);
  forwarder_.AddHop(editor_, request, token);

  if (is_ack) {
    const bool sent = outbox_.Send(token.downstream, token.priority, editor_);
    context_.counters.Add(sent ? Counter::kSentRequest : Counter::kDroppedTooLarge);
    return;
  }
  transaction->call = match.token.id;
  transaction->attempt = token.attempt;
  if (client_.Start(token, request.method, editor_)) {
    context_.counters.Add(Counter::kSentRequest);
  } else {
    Fail(request,
         {513, Counter::kRefusedTooLarge, "the request would be too large for the next hop"},
         *transaction);
  }
}

}  // namespace bluelight
