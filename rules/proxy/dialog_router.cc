#include "rules/proxy/dialog_router.h"

#include "rules/proxy/own_tokens.h"
#include "rules/proxy/session_interval.h"

namespace bluelight {
namespace {

// A GRUU names a handset that only we can reach (5.2.10.3 step 2).
void ReplaceGruu(Writer& scratch, Method method, DialogRoute& route, const Flow& flow) {
  Uri target;
  if (!Parse(route.remote_target, target)) return;
  if (!RefreshesTarget(method) || flow.origin != 0 || !FindParameter(target.parameters, "gr"))
    return;
  route.remote_target =
      scratch.AddPiece("sip:", flow.remote.Text().view(), TransportParameter(flow.transport));
}

}  // namespace

std::optional<Reply> DialogRouter::Check(Workspace& work, const Request& request,
                                         DialogMatch& match) {
  if (!matcher_.ComesFromItsParty(request, match))
    return Reply{403, Counter::kRefusedStranger, "the sender is no party to this dialog"};
  const bool is_last_notify =
      request.method == Method::kNotify && tracker_.NoteNotify(request, match);
  if (matcher_.IsOver(match) && !is_last_notify)
    return Reply{481, Counter::kRefusedUnknownDialog, "the dialog is over"};
  if (matcher_.IsOutOfReach(match))
    return Reply{480, Counter::kRefusedNoNextHop, "another device has the handset's port"};
  if (guard_.IsSteered(work, request, match))
    return Reply{403, Counter::kRefusedStranger, "the route is not that of this dialog"};
  return std::nullopt;
}

void DialogRouter::Forward(Workspace& work, const Request& request, const DialogMatch& match,
                           ServerTransaction* transaction) {
  const Hops hops = Route(work, request, match);
  uint8_t turn = 0;
  Send(work, request, match, siblings_.ChooseNode(request, match, hops, turn).value_or(hops.next),
       transaction);
  if (transaction != nullptr) transaction->sibling_turn = turn;
}

bool DialogRouter::TrySibling(Workspace& work, ServerTransaction& transaction) {
  if (transaction.priority != Priority::kEmergency || !context_.config->key) return false;
  return work.WithOriginal(transaction, [&](const Request& request) {
    DialogMatch match;
    if (!matcher_.Match(request, match)) return false;
    uint8_t turn = transaction.sibling_turn + 1;
    const std::optional<Flow> next =
        siblings_.ChooseNode(request, match, Route(work, request, match), turn);
    ClientTransaction* silent = layer_.client.Current(transaction);
    if (!next || (silent != nullptr && silent->flow.remote == next->remote)) return false;
    if (silent != nullptr) layer_.client.Abandon(*silent);
    transaction.sibling_turn = turn;
    context_.counters.Add(Counter::kFailover);
    Send(work, request, match, *next, &transaction);
    return true;
  });
}

// Without a record, the request keeps its own route as far as that can be believed, and goes only
// to the hop that the token names.
Hops DialogRouter::Route(Workspace& work, const Request& request, const DialogMatch& match) {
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
  Writer scratch = work.routes.NewWriter();
  if (route.remote_target.empty() || to_handset) {
    const DialogRoute brought = token.upstream_is_handset()
                                    ? guard_.SealedRoute(request, match, next, scratch)
                                    : RouteBeyondUs(scratch, request.message, token.id);
    route = {brought.remote_target, party != nullptr ? route.route_set : brought.route_set};
  } else {
    next = layer_.agent.FlowAlong(route, next, token.priority);
  }
  if (to_handset && match.call != nullptr) {
    next = layer_.reach.ForRequest(match.call->handset.flow, match.call->handset.sighting);
  } else if (to_handset && next.reliable()) {
    AimAtContact(next, route.remote_target);
  }
  if (to_handset) ReplaceGruu(scratch, request.method, route, next);

  work.editor.Reset(request.message);
  const Addressing addressing(route);
  const std::string_view request_uri = request.message.start().target;
  if (addressing.request_uri != request_uri)
    work.editor.Replace(request_uri, addressing.request_uri);
  work.editor.RemoveAll(HeaderId::kRoute);
  addressing.AddRoute(
      [&work](const auto&... parts) { work.editor.AddHeader(HeaderId::kRoute, parts...); });
  return {next, route};
}

void DialogRouter::EditForRole(Workspace& work, const Request& request, const DialogMatch& match,
                               ServerTransaction* transaction) {
  Writer new_vector = work.role_texts.NewWriter();
  CallContext call = {.direction = match.token.direction,
                      .priority = request.priority,
                      .traits = match.token.traits,
                      .from_handset = match.token.upstream_is_handset(),
                      .to_handset = match.token.downstream_is_handset()};
  if (match.dialog != nullptr) {
    call.role_data = calls_.RoleDataOf(*match.call);
    call.serial = match.call->serial;
    call.new_charging_vector = &new_vector;
  }
  Role& role = roles_[request.role];
  role.EditInDialog(request, call, work.editor);
  if (transaction != nullptr) AskForSessionInterval(context_, role, *transaction, work.editor);
  // Keep the role data with the BYE: the call's record has ended when the response needs it.
  if (transaction != nullptr && request.method == Method::kBye)
    transaction->role_data.Assign(layer_.table.bytes, call.role_data, work.scratch,
                                  request.priority);
  if (new_vector.size() != 0) calls_.SetChargingVector(*match.call, new_vector.text());
}

void DialogRouter::Send(Workspace& work, const Request& request, const DialogMatch& match,
                        const Flow& next, ServerTransaction* transaction) {
  if (match.dialog != nullptr) tracker_.NoteRequest(request, match);
  RoutingToken token = BranchToken(context_, request, next);
  token.attempt = transaction != nullptr ? transaction->attempts++ : 0;
  token.direction = match.token.direction;
  token.traits = match.token.traits;
  guard_.SealVias(request, token);
  EditForRole(work, request, match, transaction);
  // The subscriber may take its route set from any NOTIFY (RFC 6665 4.3).
  if (request.method == Method::kNotify && request.triage.has_token) {
    layer_.forwarder.AddRecordRoute(work.editor, request.triage.token, request.triage.call,
                                    guard_.SealFor(request, token, match.token.id),
                                    token.direction == Direction::kFromCallee);
  }
  layer_.forwarder.AddHop(work.editor, request, token);

  if (transaction == nullptr) {
    const bool sent = layer_.outbox.Send(token.downstream, token.priority, work.editor).has_value();
    context_.counters.Add(sent ? Counter::kSentRequest : Counter::kDroppedTooLarge);
    return;
  }
  transaction->call = match.token.id;
  transaction->attempt = token.attempt;
  transaction->to_handset = token.downstream_is_handset();
  const Expectation expectation = {
      .timeout = siblings_.MayStandIn(match) ? 4 * context_.config->timers.core.t1 : Duration(),
      .registration = transaction->to_handset ? match.Registration() : 0};
  if (layer_.client.Start(token, request.method, work.editor, expectation)) {
    context_.counters.Add(Counter::kSentRequest);
  } else {
    responder_.Fail(request, kTooLargeToForward, *transaction);
  }
}

}  // namespace bluelight
