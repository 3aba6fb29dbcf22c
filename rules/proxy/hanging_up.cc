// Calls that we end ourselves: a late answer, and a release by the operator (TS 24.229 4.1).

#include <algorithm>

#include "parser/tolerant.h"
#include "rules/proxy/proxy.h"

namespace bluelight {

// The caller has had its final response from elsewhere, and would not hang this call up. So we
// act as the caller would (RFC 3261 13.2.2.4): an ACK for each copy of the 2xx, and one BYE.
void Proxy::HangUp(const Response& answer) {
  const Message& message = answer.message;
  Writer routes = route_bytes_.NewWriter();
  WriteRoutesToCallee(routes, message, KeyOfCall(answer));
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
  outbox_.Send(token.downstream, token.priority, agent_.Write(request, token));

  token.id = context_.signer.Hash(token.id);
  if (table_.clients.Find(ClientTransaction::KeyOf(token.id, token.attempt, ClientKind::kOther)) !=
      nullptr)
    return;
  request.method = Method::kBye;
  ++request.cseq;
  request.headers = "Reason: SIP;cause=200;text=\"Call completed elsewhere\"\r\n";
  context_.counters.Add(Counter::kLateAnswer);
  Writer bye = agent_.Write(request, token);
  client_.Start(token, Method::kBye, bye);
}

// A party that gave no Contact is addressed where it was last heard.
Flow Proxy::AimAtParty(DialogRoute& route, const Flow& known, bool is_handset, Writer& scratch) {
  if (!route.remote_target.empty())
    return is_handset ? known : agent_.FlowAlong(route, known, Priority::kEmergency);
  const size_t start = scratch.size();
  scratch.Add("sip:", known.remote.Text().view());
  route.remote_target = scratch.text().substr(start);
  return known;
}

size_t Proxy::Release(RoleKind role, std::string_view call_id) {
  const uint64_t hash = context_.signer.HashText(call_id);
  boost::container::static_vector<uint64_t, 8> keys;
  calls_.FindNewest({EvictionClass::kActiveEmergency, EvictionClass::kActiveOrdinary},
                    [&](const Call& call) {
                      if (call.call_id == hash && call.role == role && call.is_session)
                        keys.push_back(call.key);
                      return keys.size() == keys.capacity();
                    });
  return std::ranges::count_if(keys, [this](uint64_t key) { return Release(key); });
}

bool Proxy::Release(uint64_t key) {
  Call* call = calls_.Find(key);
  if (call == nullptr || call->finished || !call->is_session) return false;
  context_.counters.Add(Counter::kCallReleased);
  if (call->answered) {
    for (const Dialog& dialog : call->dialogs) {
      if (dialog.state != Dialog::State::kConfirmed) continue;
      SendBye(*call, dialog, Direction::kFromCaller);
      SendBye(*call, dialog, Direction::kFromCallee);
    }
  }
  const uint64_t unanswered = call->answered ? 0 : call->transaction;
  calls_.End(*call, CallState::kReleased);
  Withdraw(unanswered);
  return true;
}

// As TS 24.229 5.2.8.1.2: each party gets what the other would have sent, edited as that would be.
void Proxy::SendBye(const Call& call, const Dialog& dialog, Direction direction) {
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
  Writer scratch = route_bytes_.NewWriter();
  const Flow known = call_context.to_handset
                         ? reach_.ForRequest(call.handset.flow, call.handset.sighting)
                         : (to_callee ? dialog.callee : call.caller).flow;
  const Flow flow = AimAtParty(bye.route, known, call_context.to_handset, scratch);
  RoutingToken token =
      agent_.TokenFor(flow, context_.signer.Hash(call.key, dialog.tag, direction), 0);
  if (call_context.to_handset) token.traits.flags = CallTraits::kCalleeIsHandset;

  original_.Scan(agent_.Write(bye, token).text(), Framing::kStream);
  if (original_.fatal_error()) return;
  call_context.role_data = calls_.RoleDataOf(call);
  call_context.serial = call.serial;
  const Triage triage;
  editor_.Reset(original_);
  RoleOf(call.role).EditInDialog(Request(context_, original_, triage, flow), call_context, editor_);
  table_.MakeRoom(token.priority, 0);
  client_.Start(token, Method::kBye, editor_);
}

// Gives up an INVITE that is still being tried. 487 is the one failure that nobody tries again.
void Proxy::Withdraw(uint64_t transaction_key) {
  table_.MakeRoom(Priority::kEmergency, 0);
  ServerTransaction* transaction = table_.servers.Find(transaction_key);
  if (transaction == nullptr || transaction->state != ServerTransaction::State::kProceeding) return;
  if (ClientTransaction* branch = client_.Current(*transaction)) client_.Abandon(*branch);
  transaction->attempt = ServerTransaction::kNoAttempt;
  WithOriginal(*transaction, [&](const Request& request) {
    Fail(request, {487, {}, "released by the operator"}, *transaction);
  });
}

}  // namespace bluelight
