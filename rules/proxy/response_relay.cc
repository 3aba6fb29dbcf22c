#include "rules/proxy/response_relay.h"

namespace bluelight {

void ResponseRelay::Relay(Workspace& work, const Response& response) {
  const RoutingToken& token = response.token;
  ServerTransaction* transaction = response.transaction;
  Editor& editor = work.editor;
  if (!response.HasViaBelowOurs()) {
    // Some servers build a 487 from the CANCEL, which had only our Via.
    context_.counters.Add(Counter::kDroppedMalformedResponse);
    if (transaction != nullptr)
      responder_.Fail(work, {transaction->cancelled ? uint16_t{487} : uint16_t{500}}, *transaction);
    return;
  }
  if (transaction != nullptr && transaction->from_handset) FollowCall(*transaction);

  // Not before now: a response that is not passed on stores nothing in its call.
  const uint64_t call_key = tracker_.KeyOfCall(response);
  const EvictionGuard guard = call_key != 0 ? calls_.MakeRoom(token.priority) : calls_.KeepAll();
  Call* call = calls_.Find(call_key);

  editor.Reset(response.message);
  if (call != nullptr && !tracker_.NoteResponse(work, *call, response)) call = nullptr;
  if (transaction != nullptr && response.method == Method::kRegister && response.is_2xx()) {
    work.WithOriginal(*transaction, [&](const Request& request) {
      roles_[response.role].OnRegistered(request, response.message, token.downstream);
    });
  }
  if (!token.downstream_is_handset()) {
    editor.RemoveFirstValue(HeaderId::kVia);
  } else if (!guard_.RestorePath(work, response)) {
    return;
  }
  if (token.upstream_is_handset() && response.BeginsDialog()) guard_.SealResponse(editor, call_key);
  const Flow next = UpstreamFlow(response, call);
  MakeUnambiguous(editor, next);
  // 16.7 step 6: passed on, a 503 would say that we ourselves are unavailable.
  if (response.status() == 503) {
    const std::string_view bytes = response.message.bytes();
    editor.Replace(bytes.substr(0, bytes.find('\r')), "SIP/2.0 500 ", ReasonPhrase(500));
  }
  EditForRole(work, response, call);
  const bool sent = transaction != nullptr
                        ? layer_.server.Relay(*transaction, editor, response.status())
                        : layer_.outbox.Send(next, token.priority, editor).has_value();
  context_.counters.Add(sent ? Counter::kSentResponse : Counter::kDroppedTooLarge);
}

// The call may know of a newer flow to the handset. It is asked first, as making room may evict it.
void ResponseRelay::FollowCall(ServerTransaction& transaction) {
  if (const Call* call = calls_.Find(transaction.call))
    layer_.server.Follow(transaction, call->handset.flow, call->handset.sighting);
}

// Without its transaction a response goes by its token, or to where the call's handset has moved
// since.
Flow ResponseRelay::UpstreamFlow(const Response& response, const Call* call) {
  if (response.transaction != nullptr) return layer_.server.ReplyFlow(*response.transaction);
  Flow next = response.token.upstream;
  if (call == nullptr || !response.token.upstream_is_handset()) return next;
  next.behind_nat = call->handset.flow.behind_nat;
  next = ResponseFlow(next, layer_.reach.ForRequest(call->handset.flow, call->handset.sighting));
  next.udp_or_tcp &= next.reliable();  // A large response stays on UDP.
  return next;
}

void ResponseRelay::EditForRole(Workspace& work, const Response& response, Call* call) {
  const RoutingToken& token = response.token;
  const ServerTransaction* transaction = response.transaction;
  Writer new_vector = work.NewWriter();
  CallContext call_context = {.direction = token.direction,
                              .priority = token.priority,
                              .traits = token.traits,
                              .from_handset = token.downstream_is_handset(),
                              .to_handset = token.upstream_is_handset()};
  if (call != nullptr) {
    call_context.role_data = calls_.RoleDataOf(*call);
    call_context.serial = call->serial;
    call_context.new_charging_vector = &new_vector;
  } else if (transaction != nullptr) {
    call_context.role_data = transaction->role_data.View(layer_.table.bytes, work.role_texts);
    call_context.serial = transaction->serial;
  }
  roles_[response.role].EditResponse(call_context, work.editor);
  if (new_vector.size() != 0) calls_.SetChargingVector(*call, new_vector.text());

  if (transaction == nullptr || transaction->session.seconds == 0 || !response.is_2xx()) return;
  const std::optional<Duration> interval = SettleSessionTimer(work.editor, transaction->session);
  if (call == nullptr || !call->answered) return;
  call->session_ends = interval ? context_.now + *interval : Time();
  calls_.Touch(*call);
}

}  // namespace bluelight
