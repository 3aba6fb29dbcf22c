// The CANCEL of an emergency call whose transaction we have lost, as in a restart. We do not know
// where its INVITE went. But a PSAP repeats its provisional response once a minute (RFC 3261
// 13.3.1.1), and that has our token, so it can be cancelled then.

#include "parser/tolerant.h"
#include "rules/proxy/proxy.h"

namespace bluelight {
namespace {

uint64_t KeyOfLateCancel(uint64_t transaction) {
  return ClientTransaction::KeyOf(transaction, ServerTransaction::kNoAttempt, ClientKind::kCancel);
}

}  // namespace

void Proxy::NoteLateCancel(const Request& cancel) {
  const uint64_t key = KeyOfLateCancel(cancel.key);
  if (cancel.triage.lane != Lane::kEmergency || table_.clients.Find(key) != nullptr) return;
  ClientTransaction& note = *table_.clients.Create(key, Priority::kEmergency);
  note.state = ClientTransaction::State::kCompleted;
  note.orphan = true;
  note.give_up = context_.now + context_.config->timers.ringing;
  table_.clients.SetFinished(note, true);
  table_.clients.timers().Schedule(note, note.give_up);
}

// A server matches a CANCEL by its Via (RFC 3261 17.2.3). The Request-URI is our best guess.
void Proxy::CancelIfWanted(const Response& provisional) {
  const RoutingToken& invite = provisional.token;
  if (provisional.method != Method::kInvite ||
      table_.clients.Find(KeyOfLateCancel(invite.id)) == nullptr)
    return;
  const Message& message = provisional.message;
  const std::string_view vias = message.Value(HeaderId::kVia);
  const std::string_view to = message.Value(HeaderId::kTo);
  const std::optional<Parameter> tag = FindTag(to);
  Writer cancel = scratch_.NewWriter();
  cancel.Add("CANCEL ", kServiceUrnPrefix, context_.config->emergency.Name(invite.traits.service),
             " SIP/2.0\r\nVia: ", vias.substr(0, ListItemLength(vias)),
             "\r\nMax-Forwards: 70\r\nFrom: ", message.Value(HeaderId::kFrom),
             "\r\nTo: ", tag ? std::string_view(to.begin(), tag->text.begin()) : to,
             "\r\nCall-ID: ", message.Value(HeaderId::kCallId),
             "\r\nCSeq: ", provisional.cseq.number, " CANCEL\r\nContent-Length: 0\r\n\r\n");
  RoutingToken token = invite;
  token.direction = Direction::kOwn;
  client_.Start(token, Method::kCancel, cancel);
}

}  // namespace bluelight
