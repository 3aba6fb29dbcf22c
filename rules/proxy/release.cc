#include "rules/proxy/release.h"

#include <algorithm>

#include "parser/tolerant.h"

namespace bluelight {

// The caller has had its final response from elsewhere, and would not hang this call up. So we
// act as the caller would (RFC 3261 13.2.2.4): an ACK for each copy of the 2xx, and one BYE.
void Release::HangUp(Workspace& work, const Response& answer) {
  const Message& message = answer.message;
  Writer routes = work.routes.NewWriter();
  WriteRoutesToCallee(routes, message, tracker_.KeyOfCall(answer));
  OwnRequest request = {Method::kAck,
                        {ContactUri(message), routes.text()},
                        message.Value(HeaderId::kFrom),
                        message.Value(HeaderId::kTo),
                        message.Value(HeaderId::kCallId),
                        answer.cseq.number};
  RoutingToken token = answer.token;
  token.direction = Direction::kOwn;
  token.downstream =
      AimAtParty(request.route, token.downstream, token.downstream_is_handset(), routes);

  token.id = context_.signer.Hash(answer.token.id, Method::kAck, TagOf(message, HeaderId::kTo));
  layer_.outbox.Send(token.downstream, token.priority, layer_.agent.Write(request, token));

  token.id = context_.signer.Hash(token.id);
  if (layer_.table.clients.Find(
          ClientTransaction::KeyOf(token.id, token.attempt, ClientKind::kOther)) != nullptr)
    return;
  request.method = Method::kBye;
  ++request.cseq;
  request.headers = "Reason: SIP;cause=200;text=\"Call completed elsewhere\"\r\n";
  context_.counters.Add(Counter::kLateAnswer);
  Writer bye = layer_.agent.Write(request, token);
  layer_.client.Start(token, Method::kBye, bye);
}

// A party that gave no Contact is addressed where it was last heard.
Flow Release::AimAtParty(DialogRoute& route, const Flow& known, bool is_handset, Writer& scratch) {
  if (!route.remote_target.empty())
    return is_handset ? known : layer_.agent.FlowAlong(route, known, Priority::kEmergency);
  route.remote_target = scratch.AddPiece("sip:", known.remote.Text().view());
  return known;
}

size_t Release::ReleaseCalls(Workspace& work, RoleKind role, std::string_view call_id) {
  const uint64_t hash = context_.signer.HashText(call_id);
  boost::container::static_vector<uint64_t, 8> keys;
  calls_.FindNewest({EvictionClass::kActiveEmergency, EvictionClass::kActiveOrdinary},
                    [&](const Call& call) {
                      if (call.call_id == hash && call.role == role && call.is_session)
                        keys.push_back(call.key);
                      return keys.size() == keys.capacity();
                    });
  return std::ranges::count_if(keys, [&](uint64_t key) { return ReleaseCall(work, key); });
}

bool Release::ReleaseCall(Workspace& work, uint64_t key) {
  Call* call = calls_.Find(key);
  if (call == nullptr || call->finished || !call->is_session) return false;
  context_.counters.Add(Counter::kCallReleased);
  if (call->answered) {
    for (const Dialog& dialog : call->dialogs) {
      if (dialog.state != Dialog::State::kConfirmed) continue;
      SendBye(work, *call, dialog, Direction::kFromCaller);
      SendBye(work, *call, dialog, Direction::kFromCallee);
    }
  }
  const uint64_t unanswered = call->answered ? 0 : call->transaction;
  calls_.End(*call, CallState::kReleased);
  Withdraw(work, unanswered);
  return true;
}

// Following TS 24.229 5.2.8.1.2, each party gets the BYE that the other would have sent, with the
// role's usual edits.
void Release::SendBye(Workspace& work, const Call& call, const Dialog& dialog,
                      Direction direction) {
  const CallInfo info = calls_.Describe(call, &dialog);
  const bool to_callee = direction == Direction::kFromCaller;
  const CallInfo::Party& from = to_callee ? info.caller : info.callee;
  const CallInfo::Party& to = to_callee ? info.callee : info.caller;
  OwnRequest bye = {Method::kBye,
                    {to.contact, to.route_set},
                    from.identity,
                    to.identity,
                    info.call_id,
                    from.cseq + 1,
                    "Reason: SIP;cause=503;text=\"Released by the operator\"\r\n"};
  CallContext call_context = {.direction = direction,
                              .priority = call.priority,
                              .traits = {call.traits.service, dialog.flags}};
  call_context.to_handset = call_context.traits.has(to_callee ? CallTraits::kCalleeIsHandset
                                                              : CallTraits::kCallerIsHandset);
  Writer scratch = work.routes.NewWriter();
  const Flow known = call_context.to_handset
                         ? layer_.reach.ForRequest(call.handset.flow, call.handset.sighting)
                         : (to_callee ? dialog.callee : call.caller).flow;
  const Flow flow = AimAtParty(bye.route, known, call_context.to_handset, scratch);
  RoutingToken token =
      layer_.agent.TokenFor(flow, context_.signer.Hash(call.key, dialog.tag, direction), 0);
  if (call_context.to_handset) token.traits.flags = CallTraits::kCalleeIsHandset;

  bye_.Scan(layer_.agent.Write(bye, token).text(), Framing::kStream);
  if (bye_.fatal_error()) return;
  call_context.role_data = calls_.RoleDataOf(call);
  call_context.serial = call.serial;
  const Triage triage;
  work.editor.Reset(bye_);
  roles_[call.role].EditInDialog(Request(context_, bye_, triage, flow), call_context, work.editor);
  const EvictionGuard guard = layer_.table.MakeRoom(token.priority, 0);
  layer_.client.Start(token, Method::kBye, work.editor);
}

// Gives up an INVITE that is still being tried. 487 is the one failure that nobody tries again.
void Release::Withdraw(Workspace& work, uint64_t transaction_key) {
  const EvictionGuard guard = layer_.table.MakeRoom(Priority::kEmergency, 0);
  ServerTransaction* transaction = layer_.table.servers.Find(transaction_key);
  if (transaction != nullptr && transaction->state == ServerTransaction::State::kProceeding)
    responder_.Abort(work, {487, {}, "released by the operator"}, *transaction);
}

}  // namespace bluelight
