#include "rules/proxy/proxy.h"

namespace bluelight {

// The caller has had its final response from elsewhere, and would not hang this call up. So we
// act as the caller would (RFC 3261 13.2.2.4): an ACK for each copy of the 2xx, and one BYE.
void Proxy::HangUp(const Response& answer) {
  const Message& message = answer.message;
  Writer routes = route_bytes_.NewWriter();
  WriteRoutesToCallee(routes, message, KeyOfCall(answer));
  Way way = {ContactUri(message), routes.text()};

  RoutingToken token = answer.token;
  token.course = Course::kOwn;
  if (way.target.empty()) {
    const size_t start = routes.size();
    routes.Add("sip:", token.downstream.remote.Text().view());
    way.target = routes.text().substr(start);
  } else if (!token.downstream_is_handset()) {
    token.downstream = FlowAlong(way, token.downstream, token.priority);
  }
  const Addressing addressing(way);

  for (const Method method : {Method::kAck, Method::kBye}) {
    const bool is_ack = method == Method::kAck;
    const std::string_view name = is_ack ? "ACK" : "BYE";
    token.id = context_.signer.Hash(answer.token.id, method, TagOf(message, HeaderId::kTo));
    Writer out = scratch_.NewWriter();
    out.Add(name, " ", addressing.request_uri, " SIP/2.0\r\n");
    forwarder_.WithVia(token, answer.call_id_hash,
                       [&out](const auto&... parts) { out.Add("Via: ", parts..., "\r\n"); });
    addressing.AddRoute([&out](const auto&... parts) { out.Add("Route: ", parts..., "\r\n"); });
    out.Add("Max-Forwards: 70\r\nFrom: ", message.Value(HeaderId::kFrom),
            "\r\nTo: ", message.Value(HeaderId::kTo),
            "\r\nCall-ID: ", message.Value(HeaderId::kCallId),
            "\r\nCSeq: ", answer.cseq.number + (is_ack ? 0U : 1U), " ", name, "\r\n");
    if (!is_ack) out.Add("Reason: SIP;cause=200;text=\"Call completed elsewhere\"\r\n");
    out.Add("Content-Length: 0\r\n\r\n");

    if (is_ack) {
      outbox_.Send(token.downstream, token.priority, out);
    } else if (table_.branches.Find(Branch::KeyOf(token.id, token.attempt, BranchKind::kOther)) ==
               nullptr) {
      context_.counters.Add(Counter::kLateAnswer);
      client_.Start(token, method, out);
    }
  }
}

}  // namespace bluelight
