#include "rules/transaction/agent.h"

#include <algorithm>

namespace bluelight {

void Agent::Send(const OwnRequest& request, const Flow& flow, uint64_t id) {
  const RoutingToken token = TokenFor(flow, id, request.cseq);
  Writer text = Write(request, token);
  const EvictionGuard guard = table_.MakeRoom(token.priority, 0);
  if (!client_.Start(token, request.method, text)) context_.counters.Add(Counter::kDroppedTooLarge);
}

// Each request of a dialog needs a Via branch of its own, and gets it from its sequence number.
RoutingToken Agent::TokenFor(const Flow& flow, uint64_t id, uint32_t cseq) const {
  return {.id = id,
          .upstream = flow,
          .downstream = flow,
          .priority = Priority::kEmergency,
          .direction = Direction::kOwn,
          .worker = context_.identity.worker,
          .attempt = static_cast<uint8_t>(cseq),
          .epoch = cseq >> 8U};
}

Writer Agent::Write(const OwnRequest& request, const RoutingToken& branch) {
  const Addressing addressing(request.route);
  const std::string_view method = MethodName(request.method);
  Writer out = scratch_.NewWriter();
  out.Add(method, " ", addressing.request_uri, " SIP/2.0\r\n");
  forwarder_.WithVia(branch, context_.signer.HashText(request.call_id), [&](const auto&... parts) {
    out.Add("Via: ", parts..., request.via_parameters, "\r\n");
  });
  addressing.AddRoute([&out](const auto&... parts) { out.Add("Route: ", parts..., "\r\n"); });
  out.Add("Max-Forwards: 70\r\nFrom: ", request.from, "\r\nTo: ", request.to,
          "\r\nCall-ID: ", request.call_id, "\r\nCSeq: ", request.cseq, " ", method, "\r\n",
          Verbatim{request.headers}, "Content-Length: ", request.body.size(), "\r\n\r\n",
          Verbatim{request.body});
  return out;
}

void Agent::WriteContact(Writer& out, const Flow& flow, uint64_t call_id_hash, uint64_t id) const {
  RoutingToken token = TokenFor(flow, id, 0);
  token.kind = TokenKind::kDialog;
  token.epoch = 1;  // Any value but 0 says that there is a dialog.
  out.Add("<sip:", Verbatim{context_.signer.Sign(token, call_id_hash).view()}, "@",
          context_.config->listeners[flow.listener].HostPort(flow.transport),
          TransportParameter(flow.transport), ">");
}

// The known flow serves while a name is being looked up.
// It also serves if the route leads to the same server and names no transport: many a Contact
// leaves out the TCP or TLS that its owner depends on.
Flow Agent::FlowAlong(const DialogRoute& route, const Flow& known, Priority priority) {
  // One of our own roles, by whatever name.
  if (context_.config->FindListener(known.remote)) return known;
  const std::optional<Destination> first = FirstHop(route);
  Destinations::Flows flows;
  if (!first || !destinations_.Find(*first, known.listener, priority, 0, flows) || flows.empty())
    return known;
  // Among the servers behind a name, prefer the one that holds the dialog.
  const auto same = std::ranges::find_if(
      flows, [&known](const Flow& flow) { return flow.remote.address == known.remote.address; });
  if (same == flows.end())
    return destinations_.Best(*first, known.listener, priority).value_or(known);
  const bool same_server =
      known.transport == Transport::kTls || same->remote.port == known.remote.port;
  return known.reliable() && same_server && !first->transport ? known : *same;
}

}  // namespace bluelight
