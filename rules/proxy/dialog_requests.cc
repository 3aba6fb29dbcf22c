// TS 24.229 5.2.6.3.5, 5.2.6.3.9, 5.2.6.4.5 and 5.2.6.4.9; RFC 3261 16.4 and 16.12.

#include <algorithm>

#include "rules/proxy/proxy.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// A GRUU names a handset that only we can reach (5.2.10.3 step 2).
void ReplaceGruu(Writer& scratch, Method method, DialogRoute& route, const Flow& flow) {
  Uri target;
  if (!Parse(route.remote_target, target)) return;
  if (!RefreshesTarget(method) || flow.origin != 0 || !FindParameter(target.parameters, "gr"))
    return;
  const size_t start = scratch.size();
  scratch.Add("sip:", flow.remote.Text().view(), TransportParameter(flow.transport));
  route.remote_target = scratch.text().substr(start);
}

}  // namespace

// False if the request is in no dialog that we know of or have signed for.
bool Proxy::OnDialogRequest(Request& request) {
  DialogMatch match;
  if (!MatchDialog(request, match)) return false;
  if (!ComesFromItsParty(request, match)) {
    Respond(request, {403, Counter::kRefusedStranger, "the sender is no party to this dialog"});
    return true;
  }
  const bool begins_dialog =
      request.method == Method::kNotify && match.token.direction == Direction::kFromCallee &&
      match.call != nullptr && !match.call->is_session && !match.call->finished;
  if (begins_dialog && match.dialog == nullptr) {
    match.dialog = &calls_.OnFirstNotify(*match.call, request, match.token.downstream);
  }
  const bool is_last_notify = match.call != nullptr && match.call->awaits_last_notify &&
                              request.method == Method::kNotify &&
                              EndsSubscription(request.message);
  if (is_last_notify) match.dialog = nullptr;
  if (IsOver(match) && !is_last_notify) {
    Respond(request, {481, Counter::kRefusedUnknownDialog, "the dialog is over"});
  } else if (IsOutOfReach(match)) {
    Respond(request, {480, Counter::kRefusedNoNextHop, "another device has the handset's port"});
  } else if (IsSteered(request, match)) {
    Respond(request, {403, Counter::kRefusedStranger, "the route is not that of this dialog"});
  } else {
    request.priority = match.token.priority;
    ForwardInDialog(request, match);
  }
  return true;
}

bool Proxy::MatchDialog(const Request& request, DialogMatch& match) {
  RoutingToken& token = match.token;
  const auto key_if_caller_is = [&](std::string_view tag, const Flow& caller) {
    return calls_.KeyOf(request.triage.call, tag, caller.remote.address, request.role,
                        token.traits);
  };
  if (request.triage.has_token) {
    token = request.triage.token;
    if (token.direction == Direction::kOwn) return false;
    const bool same_tags = request.from_tag == request.to_tag;
    if (key_if_caller_is(request.from_tag, token.upstream) == token.id &&
        (!same_tags || request.IsFrom(token.upstream))) {
      token.direction = Direction::kFromCaller;
    } else if (key_if_caller_is(request.to_tag, token.upstream) == token.id) {
      token.direction = Direction::kFromCallee;
    } else {
      return false;
    }
    match.call = calls_.Find(token.id);
    // Another call has had the same Call-ID and tag, and neither is to have the other's priority.
    if (match.call != nullptr && match.call->priority != token.priority) match.call = nullptr;
  } else {
    // Some callers ignore Record-Route and send everything to their outbound proxy.
    match.call = calls_.Find(key_if_caller_is(request.from_tag, request.source));
    if (match.call == nullptr) return false;
    token.id = match.call->key;
    token.direction = Direction::kFromCaller;
    token.priority = match.call->priority;
    token.traits = match.call->traits;
    token.upstream = match.call->caller.flow;
  }
  if (match.call != nullptr) {
    const bool from_caller = token.direction == Direction::kFromCaller;
    match.dialog = calls_.FindDialog(*match.call, from_caller ? request.to_tag : request.from_tag);
  }
  if (request.triage.has_token) {
    // The dialog is another node's, and our record is of an attempt that lost to it.
    if (match.dialog == nullptr && token.epoch != epoch_) match.call = nullptr;
    return true;
  }
  if (match.dialog == nullptr || (request.triage.emergency && IsOver(match))) return false;
  token.downstream = match.dialog->callee.flow;
  token.traits.flags = match.dialog->flags;
  return true;
}

bool Proxy::ComesFromItsParty(const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  const bool from_caller = token.direction == Direction::kFromCaller;
  const bool from_its_address = request.IsFrom(from_caller ? token.upstream : token.downstream);
  if (token.upstream_is_handset())
    return ComesFromItsHandset(request, match.call, from_its_address);
  if (from_its_address) return true;
  // The hop before us is trusted, but only to speak for the caller.
  const bool is_hop_before = token.upstream.origin != 0 ? request.IsFrom(token.upstream)
                                                        : request.sender() == token.upstream.remote;
  if (request.trusted) return from_caller || !is_hop_before;
  // The next hop may have answered from another address, or have handed the call to a server that
  // it named in its answer.
  if (from_caller || match.dialog == nullptr) return false;
  if (match.dialog->other_address == context_.signer.Hash(request.sender().address)) return true;
  return request.IsFrom(
      agent_.FlowAlong(calls_.View(match.dialog->callee).route, token.downstream, token.priority));
}

// Only the handset knows its dialog, so that and its address will do when a NAT has moved it. But a
// registration says more: that it has a new address, or that the sender is its neighbour.
bool Proxy::ComesFromItsHandset(const Request& request, const Call* call, bool from_its_address) {
  if (call == nullptr) return from_its_address;
  const Flow& known = call->handset.flow;
  const bool from_its_flow = request.source.remote == known.remote &&
                             request.source.transport == known.transport &&
                             request.source.origin == 0 && request.IsFrom(known);
  // A Contact may bring the proof that moves its registration to where its call is already.
  if (from_its_flow && request.message.Find(HeaderId::kContact) == nullptr) return true;
  const Registrations::Relation relation =
      reach_.Recognise(request, call->handset.sighting.registration);
  return from_its_flow || relation == Registrations::Relation::kOwner ||
         (relation == Registrations::Relation::kUnknown &&
          (from_its_address || request.IsFrom(known)));
}

// A call passes by its token alone if its record was never here: it was set up by a sibling, or
// before a restart. So does an emergency call whose record we may have had to give up.
bool Proxy::IsOver(const DialogMatch& match) const {
  if (match.call == nullptr) {
    const bool forgotten =
        match.token.priority == Priority::kEmergency && calls_.has_forgotten_emergency();
    return match.token.epoch == epoch_ && !forgotten;
  }
  if (match.call->finished) return true;
  return match.dialog != nullptr ? match.dialog->state == Dialog::State::kEnded
                                 : !match.call->lost_a_dialog;
}

bool Proxy::IsOutOfReach(const DialogMatch& match) const {
  return match.call != nullptr && match.call->handset.is_lost &&
         match.token.downstream_is_handset() &&
         !reach_.HasNews(match.call->handset.flow, match.call->handset.sighting);
}

// Gives the request the route that the dialog was set up with. Without a record, it keeps its own
// as far as that can be believed, and goes only to the hop that the token names.
Proxy::Hops Proxy::RouteInDialog(const Request& request, const DialogMatch& match) {
  const RoutingToken& token = match.token;
  const bool to_handset = token.downstream_is_handset();
  Flow next = token.direction == Direction::kFromCaller ? token.downstream : token.upstream;
  const Party* party = match.Addressee();
  DialogRoute route;
  if (party != nullptr) {
    route = calls_.View(*party).route;
  } else {
    context_.counters.Add(Counter::kToleratedForgottenCall);
  }
  Writer scratch = route_bytes_.NewWriter();
  if (route.remote_target.empty() || to_handset) {
    const DialogRoute brought = token.upstream_is_handset()
                                    ? BelieveHandset(request, match, next, scratch)
                                    : RouteBeyondUs(scratch, request.message, token.id);
    route = {brought.remote_target, party != nullptr ? route.route_set : brought.route_set};
  } else {
    next = agent_.FlowAlong(route, next, token.priority);
  }
  if (to_handset && match.call != nullptr) {
    next = reach_.ForRequest(match.call->handset.flow, match.call->handset.sighting);
  } else if (to_handset && next.reliable()) {
    AimAtContact(next, route.remote_target);
  }
  if (to_handset) ReplaceGruu(scratch, request.method, route, next);

  editor_.Reset(request.message);
  const Addressing addressing(route);
  const std::string_view request_uri = request.message.start().target;
  if (addressing.request_uri != request_uri) editor_.Replace(request_uri, addressing.request_uri);
  editor_.RemoveAll(HeaderId::kRoute);
  addressing.AddRoute(
      [this](const auto&... parts) { editor_.AddHeader(HeaderId::kRoute, parts...); });
  return {next, route};
}

void Proxy::ForwardInDialog(const Request& request, const DialogMatch& match) {
  const bool is_ack = request.method == Method::kAck;
  const bool from_handset = match.token.upstream_is_handset();
  if (from_handset && match.call != nullptr) FollowHandset(*match.call, request);
  ServerTransaction* transaction =
      is_ack ? nullptr : Begin(request, from_handset, match.Registration());
  if (!is_ack && transaction == nullptr) return;

  const Hops hops = RouteInDialog(request, match);
  uint8_t turn = 0;
  SendInDialog(request, match, ChooseNode(request, match, hops, turn).value_or(hops.next),
               transaction);
  if (transaction != nullptr) transaction->sibling_turn = turn;
}

// The editor holds its route.
void Proxy::SendInDialog(const Request& request, const DialogMatch& match, const Flow& next,
                         ServerTransaction* transaction) {
  CallContext call_context = {.direction = match.token.direction,
                              .priority = request.priority,
                              .traits = match.token.traits,
                              .from_handset = match.token.upstream_is_handset(),
                              .to_handset = match.token.downstream_is_handset()};
  Writer new_charging_vector = role_bytes_.NewWriter();
  call_context.new_charging_vector = &new_charging_vector;
  if (match.dialog != nullptr) {
    NoteRequest(request, match);
    call_context.role_data = calls_.RoleDataOf(*match.call);
    call_context.serial = match.call->serial;
  }
  RoutingToken token = BranchToken(request, next);
  token.attempt = transaction != nullptr ? transaction->attempts++ : 0;
  token.direction = call_context.direction;
  token.traits = call_context.traits;
  SealVias(request, token);
  RoleOf(request.role).EditInDialog(request, call_context, editor_);
  if (transaction != nullptr) TimeSession(request, *transaction);
  // The call will be over by the time that the response needs it.
  if (transaction != nullptr && request.method == Method::kBye)
    transaction->role_data.Assign(table_.bytes, call_context.role_data, scratch_, request.priority);
  if (match.dialog != nullptr && new_charging_vector.size() != 0)
    calls_.SetChargingVector(*match.call, new_charging_vector.text());
  // The subscriber may take its route set from any NOTIFY (RFC 6665 4.3).
  if (request.method == Method::kNotify && request.triage.has_token) {
    forwarder_.AddRecordRoute(editor_, request.triage.token, request.triage.call,
                              SealFor(request, token, match.token.id),
                              call_context.direction == Direction::kFromCallee);
  }
  forwarder_.AddHop(editor_, request, token);

  if (transaction == nullptr) {
    const bool sent = outbox_.Send(token.downstream, token.priority, editor_).has_value();
    context_.counters.Add(sent ? Counter::kSentRequest : Counter::kDroppedTooLarge);
    return;
  }
  transaction->call = match.token.id;
  transaction->attempt = token.attempt;
  transaction->to_handset = call_context.to_handset;
  const Duration timeout =
      MayPassToSibling(match) ? 4 * context_.config->timers.core.t1 : Duration();
  if (client_.Start(token, request.method, editor_,
                    {.timeout = timeout,
                     .registration = call_context.to_handset ? match.Registration() : 0})) {
    context_.counters.Add(Counter::kSentRequest);
  } else {
    Fail(request, kTooLargeToForward, *transaction);
  }
}

}  // namespace bluelight
