#include "tools/handset/user_agent.h"

#include <absl/strings/str_format.h>

#include <algorithm>

#include "dataplane/base/clock.h"
#include "rules/transaction/request.h"

namespace bluelight {
namespace {

using EventKind = UserAgent::Event::Kind;

std::shared_ptr<const NodeConfig> ConfigOfHandset(const Endpoint& local) {
  auto config = std::make_shared<NodeConfig>();
  config->listeners = {{RoleKind::kPcscf, local, local.ToString(), local.port, local.ToString()}};
  config->limits.transactions = 64;
  return config;
}

}  // namespace

std::string UserAgent::Event::Describe() const {
  if (Warning warning; kind == Kind::kResponse)
    return std::to_string(status()) + " " + std::string(message().start().reason) +
           (message().ReadFirst(HeaderId::kWarning, warning)
                ? " (" + std::string(StripQuotes(warning.text)) + ")"
                : "");
  return kind == Kind::kFailure     ? cause
         : kind == Kind::kInterrupt ? "interrupted"
                                    : "no answer in time";
}

UserAgent::UserAgent(ProxyLink& link, std::optional<Transport> transport,
                     std::function<void(const Passed&)> on_passed)
    : link_(link),
      flow_{.remote = link.proxy(),
            .transport = transport.value_or(Transport::kUdp),
            .udp_or_tcp = !transport},
      on_passed_(std::move(on_passed)),
      config_(ConfigOfHandset(link.local())),
      context_(config_, NewIdentity(*config_), *this, counters_) {}

std::string UserAgent::NewName() {
  return absl::StrFormat("%016x", context_.signer.Hash(++serial_));
}

std::string UserAgent::transport_parameter() const {
  return std::string(TransportParameter(flow_.transport));
}

uint64_t UserAgent::Send(OwnRequest request, std::string_view clause) {
  context_.now = MonotonicNow();
  RoutingToken token = layer_.agent.TokenFor(flow_, context_.signer.Hash(++serial_), 0);
  token.direction = Direction::kInitial;  // So that a timeout is reported.
  request.via_parameters = flow_.reliable() ? ";rport;alias" : ";rport";
  Writer text = layer_.agent.Write(request, token);
  const EvictionGuard guard = layer_.table.MakeRoom(token.priority, 0);
  clause_ = clause;
  const bool sent = request.method == Method::kAck
                        ? layer_.outbox.Send(flow_, token.priority, text).has_value()
                        : layer_.client.Start(token, request.method, text);
  clause_ = {};
  if (!sent) throw StartError("the request is too large to send");
  return token.id;
}

void UserAgent::Cancel(uint64_t invite) {
  context_.now = MonotonicNow();
  if (ClientTransaction* sent =
          layer_.table.clients.Find(ClientTransaction::KeyOf(invite, 0, ClientKind::kInvite)))
    layer_.client.Cancel(*sent);
}

char* UserAgent::Reserve(const Flow& flow, size_t size, Priority /*priority*/) {
  writing_flow_ = flow;
  writing_.resize(size);
  return writing_.data();
}

void UserAgent::Commit() {
  Note(true, writing_flow_.transport, writing_);
  link_.Send(writing_flow_.transport, writing_,
             flow_.udp_or_tcp ? Duration(std::chrono::milliseconds(500)) : std::chrono::seconds(5));
}

void UserAgent::Note(bool is_sent, Transport transport, const std::string& bytes) {
  if (!first_) first_ = MonotonicNow();
  on_passed_({MonotonicNow() - *first_, is_sent, transport, bytes, clause_});
}

UserAgent::Event UserAgent::Next(Time deadline, const Server& serve) {
  using Kind = ProxyLink::Arrival::Kind;
  while (true) {
    context_.now = MonotonicNow();
    if (std::optional<Event> silence = RunTimers()) return *silence;
    if (context_.now >= deadline) return {EventKind::kDeadline};
    const ProxyLink::Arrival arrival =
        link_.Wait(std::min({deadline, layer_.table.clients.timers().NextDeadline(),
                             layer_.table.servers.timers().NextDeadline()}));
    context_.now = MonotonicNow();
    if (arrival.kind == Kind::kInterrupt) return {EventKind::kInterrupt};
    if (arrival.kind == Kind::kNothing) continue;
    const EvictionGuard guard = layer_.table.MakeRoom(Priority::kEmergency, 1);
    if (std::optional<Event> event =
            arrival.kind == Kind::kMessage ? OnMessage(arrival, serve) : OnUndeliverable(arrival))
      return *event;
  }
}

std::optional<UserAgent::Event> UserAgent::RunTimers() {
  size_t budget = SIZE_MAX;
  while (ServerTransaction* due =
             layer_.table.servers.timers().PopDue(Priority::kEmergency, context_.now, budget))
    layer_.server.OnTimer(*due);
  while (ClientTransaction* due =
             layer_.table.clients.timers().PopDue(Priority::kEmergency, context_.now, budget)) {
    const uint64_t id = due->transaction;
    if (layer_.client.OnTimer(*due) == ClientSide::Verdict::kTimedOut)
      return Event{EventKind::kFailure, id, nullptr,
                   "no response from " + link_.proxy().ToString()};
  }
  return std::nullopt;
}

// The token stays empty unless the message has our Via.
ClientTransaction* UserAgent::TransactionOf(const Message& message, RoutingToken& token) const {
  CSeq cseq;
  const uint64_t call = context_.signer.HashText(message.Value(HeaderId::kCallId));
  if (!message.ReadFirst(HeaderId::kCSeq, cseq) ||
      !ReadBranchToken(context_.signer, message, call, token))
    return nullptr;
  return layer_.table.clients.Find(ClientTransaction::KeyOf(
      token.id, 0, ClientTransaction::KindOf(IdentifyMethod(cseq.method))));
}

std::optional<UserAgent::Event> UserAgent::OnUndeliverable(const ProxyLink::Arrival& arrival) {
  const auto owned = std::make_unique<OwnedMessage>(arrival.bytes, Framing::kDatagram);
  RoutingToken token;
  ClientTransaction* sent = TransactionOf(owned->message, token);
  const bool is_ack = owned->message.start().method == Method::kAck;
  if (!is_ack && (sent == nullptr || sent->state != ClientTransaction::State::kCalling))
    return std::nullopt;
  if (flow_.udp_or_tcp && arrival.transport == Transport::kTcp) {
    if (is_ack ? layer_.outbox.FallBack(flow_, Priority::kEmergency, arrival.bytes, nullptr)
                     .has_value()
               : layer_.client.FallBack(*sent))
      return std::nullopt;
  }
  if (is_ack) return std::nullopt;
  layer_.table.Destroy(*sent);
  return Event{EventKind::kFailure, token.id, nullptr,
               link_.proxy().ToString() + ": " + arrival.cause};
}

std::optional<UserAgent::Event> UserAgent::OnMessage(const ProxyLink::Arrival& arrival,
                                                     const Server& serve) {
  const auto owned = std::make_shared<const OwnedMessage>(arrival.bytes, Framing::kDatagram);
  const Message& message = owned->message;
  if (message.bytes().empty()) return std::nullopt;
  Note(false, arrival.transport, arrival.bytes);
  if (message.fatal_error() || message.Find(HeaderId::kVia) == nullptr) return std::nullopt;
  if (message.is_request()) {
    return OnRequest(message, arrival.transport, serve)
               ? std::optional(Event{EventKind::kRequest, 0, owned})
               : std::nullopt;
  }
  RoutingToken token;
  ClientTransaction* sent = TransactionOf(message, token);
  const std::string_view cseq = message.Value(HeaderId::kCSeq);
  // Each 2xx to an INVITE needs an ACK, also when its transaction is over.
  const bool is_news = sent != nullptr ? layer_.client.OnResponse(*sent, message)
                                       : token.id != 0 && message.start().status / 100 == 2 &&
                                             cseq.ends_with("INVITE");
  if (!is_news || cseq.ends_with("CANCEL")) return std::nullopt;
  return Event{EventKind::kResponse, token.id, owned};
}

// Returns whether the request is new, and no ACK or retransmission.
bool UserAgent::OnRequest(const Message& message, Transport transport, const Server& serve) {
  const Triage triage = {.lane = Lane::kEmergency,
                         .call = context_.signer.HashText(message.Value(HeaderId::kCallId))};
  const Request request(context_, message, triage, {link_.proxy(), transport});
  ServerTransaction* known = layer_.table.servers.Find(request.key);
  if (request.method == Method::kAck) {
    if (known != nullptr) static_cast<void>(layer_.server.OnAck(*known));
  } else if (known != nullptr && known->state != ServerTransaction::State::kAccepted) {
    layer_.server.OnRepeat(*known, request);
  } else {
    // A retransmitted INVITE that we have accepted gets its 2xx again, in place of a timer.
    const Reply reply =
        request.CheckSyntax().value_or(serve && !request.fatal ? serve(request) : Reply{481});
    layer_.server.Respond(request, reply,
                          known == nullptr ? layer_.server.Open(request, false) : nullptr);
    return known == nullptr;
  }
  return false;
}

}  // namespace bluelight
