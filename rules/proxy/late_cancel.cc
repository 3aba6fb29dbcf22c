#include "rules/proxy/late_cancel.h"

#include "parser/tolerant.h"

namespace bluelight {
namespace {

uint64_t KeyOfLateCancel(uint64_t transaction) {
  return ClientTransaction::KeyOf(transaction, ServerTransaction::kNoAttempt, ClientKind::kCancel);
}

}  // namespace

void NoteLateCancel(TransactionLayer& layer, const Request& cancel) {
  const uint64_t key = KeyOfLateCancel(cancel.key);
  if (cancel.triage.lane != Lane::kEmergency || layer.table.clients.Find(key) != nullptr) return;
  ClientTransaction& note = *layer.table.clients.Create(key, Priority::kEmergency);
  note.state = ClientTransaction::State::kCompleted;
  note.orphan = true;
  note.give_up = layer.context.now + layer.context.config->timers.ringing;
  layer.table.clients.SetFinished(note, true);
  layer.table.clients.timers().Schedule(note, note.give_up);
}

// A server matches a CANCEL by its Via (RFC 3261 17.2.3). The Request-URI is our best guess.
void SendLateCancel(TransactionLayer& layer, Workspace& work, const Response& provisional) {
  const RoutingToken& invite = provisional.token;
  if (provisional.method != Method::kInvite ||
      layer.table.clients.Find(KeyOfLateCancel(invite.id)) == nullptr)
    return;
  const Message& message = provisional.message;
  const std::string_view vias = message.Value(HeaderId::kVia);
  const std::string_view to = message.Value(HeaderId::kTo);
  const std::optional<Parameter> tag = FindTag(to);
  Writer cancel = work.NewWriter();
  cancel.Add("CANCEL ", kServiceUrnPrefix,
             layer.context.config->emergency.Name(invite.traits.service),
             " SIP/2.0\r\nVia: ", vias.substr(0, ListItemLength(vias)),
             "\r\nMax-Forwards: 70\r\nFrom: ", message.Value(HeaderId::kFrom),
             "\r\nTo: ", tag ? std::string_view(to.begin(), tag->text.begin()) : to,
             "\r\nCall-ID: ", message.Value(HeaderId::kCallId),
             "\r\nCSeq: ", provisional.cseq.number, " CANCEL\r\nContent-Length: 0\r\n\r\n");
  RoutingToken token = invite;
  token.direction = Direction::kOwn;
  layer.client.Start(token, Method::kCancel, cancel);
}

}  // namespace bluelight
