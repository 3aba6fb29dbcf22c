#include "rules/transaction/outbox.h"

#include <algorithm>

#include "rules/base/bytes.h"
#include "rules/transaction/reach.h"

namespace bluelight {
namespace {

constexpr size_t kLargestPlainRequest = 1300;
constexpr Duration kTcpRetryAfter = std::chrono::seconds(60);

// IPv4 counts its own header in the 65,535 bytes, and IPv6 does not.
size_t LargestDatagram(const Flow& flow) {
  return kMaxDatagramSize - (flow.remote.address.is_v4() ? 28 : 8);
}

// The first Via of a request is ours, and so in our spelling.
void SetViaTransport(std::span<char> request, Transport transport) {
  constexpr std::string_view kVia = "\r\nVia: SIP/2.0/";
  const size_t at = std::string_view(request.data(), request.size()).find(kVia);
  if (at != std::string_view::npos && at + kVia.size() + 3 <= request.size()) {
    CopyBytes(TransportName(transport), &request[at + kVia.size()]);
  }
}

}  // namespace

Transport Outbox::TransportFor(const Flow& flow, size_t size) const {
  if (size <= kLargestPlainRequest || !flow.udp_or_tcp || flow.reliable() || !has_streams_)
    return flow.transport;
  if (size > LargestDatagram(flow)) return Transport::kTcp;
  const Health* health = destinations_.HealthOf(flow);
  const bool pointless = context_.config->FindListener(flow.remote) ||
                         (health != nullptr && context_.now < health->no_tcp_until);
  return pointless ? Transport::kUdp : Transport::kTcp;
}

template <typename Fill>
std::optional<Flow> Outbox::Emit(Flow flow, Transport transport, Priority priority, size_t size,
                                 Blob* keep, Fill fill) {
  const bool moves = std::exchange(flow.transport, transport) != transport;
  if (size > (flow.reliable() ? kMaxStreamMessageSize : LargestDatagram(flow))) return std::nullopt;
  char* out = context_.host.Reserve(flow, size, priority);
  fill(out);
  if (moves) SetViaTransport({out, size}, transport);
  if (keep != nullptr) store_.Assign(*keep, {out, size}, priority);
  context_.host.Commit();
  // A request has one transport from here on: its retransmissions, ACK and CANCEL follow it.
  flow.udp_or_tcp &= flow.reliable();
  return flow;
}

// What passes between our own roles has not left yet.
template <typename Fill>
std::optional<Flow> Outbox::SendNew(const Flow& flow, Priority priority, size_t size, Blob* keep,
                                    const Decision* decision, bool is_own, Fill fill) {
  if (!unedited_ || size > unedited_->size() || context_.config->FindListener(flow.remote))
    return Emit(flow, TransportFor(flow, size), priority, size, keep, fill);
  fill(unedited_->data());
  return SendEdited(flow, priority, {unedited_->data(), size}, keep, decision, is_own);
}

// A host's rule must not cost a call, so a message that it has made too large goes as it was.
std::optional<Flow> Outbox::SendEdited(const Flow& flow, Priority priority,
                                       std::string_view message, Blob* keep,
                                       const Decision* decision, bool is_own) {
  const auto emit = [&](std::string_view bytes) {
    return Emit(flow, TransportFor(flow, bytes.size()), priority, bytes.size(), keep,
                [bytes](char* out) { CopyBytes(bytes, out); });
  };
  const Decision plain = {.role = context_.config->RoleAt(flow), .priority = priority};
  const bool follows_invite =
      is_own && (message.starts_with("ACK ") || message.starts_with("CANCEL "));
  std::optional<Flow> sent = emit(
      context_.host.Edit({flow, message, decision != nullptr ? *decision : plain, follows_invite}));
  if (sent) return sent;
  sent = emit(message);
  if (sent) context_.counters.Add(Counter::kToleratedOversizeEdit);
  return sent;
}

std::optional<Flow> Outbox::Send(const Flow& flow, Priority priority, Editor& editor, Blob* keep,
                                 const Decision* decision) {
  return SendNew(flow, priority, editor.Finish().value_or(SIZE_MAX), keep, decision, false,
                 [&editor](char* out) { editor.WriteTo(out); });
}

std::optional<Flow> Outbox::Send(const Flow& flow, Priority priority, const Writer& text,
                                 Blob* keep, const Decision* decision) {
  return SendNew(flow, priority, text.overflowed() ? SIZE_MAX : text.size(), keep, decision, true,
                 [&text](char* out) { CopyBytes(text.text(), out); });
}

std::optional<Flow> Outbox::FallBack(const Flow& failed, Priority priority,
                                     std::string_view message, Blob* keep) {
  std::optional<Flow> flow = ByDatagram(failed);
  if (!flow) return std::nullopt;
  const bool is_server = failed.reconnect_port == 0 && failed.datagram_port == 0;
  if (is_server) destinations_.Track(failed).no_tcp_until = context_.now + kTcpRetryAfter;
  // Only a request has a Via of ours to change.
  if (!message.starts_with("SIP/")) flow->transport = failed.transport;
  return Emit(*flow, Transport::kUdp, priority, message.size(), keep,
              [message](char* out) { CopyBytes(message, out); });
}

void Outbox::Resend(const Flow& flow, Priority priority, const Blob& message) {
  if (message.empty()) return;
  context_.counters.Add(Counter::kSentRetransmission);
  Emit(flow, flow.transport, priority, message.size, nullptr,
       [&](char* out) { store_.CopyTo(message, out); });
}

void MakeUnambiguous(Editor& editor, const Flow& next) {
  editor.RemoveAll(HeaderId::kBroken);
  const Message& message = editor.message();
  const bool may_stream = next.reliable() || next.udp_or_tcp;
  if (may_stream && !editor.edits_body() && message.Find(HeaderId::kContentLength) == nullptr) {
    editor.AddHeader(HeaderId::kContentLength, message.body().size());
  }
}

}  // namespace bluelight
