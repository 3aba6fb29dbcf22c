#include "dataplane/services/streams/stream_egress.h"

namespace bluelight {
namespace {

// For one connection. Emergency messages may fill twice as much.
constexpr size_t kMaxQueuedBytes = size_t{1} << 20U;

}  // namespace

void StreamEgress::Send(OutgoingMessage message, Time now) {
  Connection* connection = Route(message);
  const size_t limit =
      message.priority == Priority::kEmergency ? 2 * kMaxQueuedBytes : kMaxQueuedBytes;
  if (connection == nullptr || connection->queued_bytes + message.bytes.size() > limit) {
    if (connection != nullptr) counters_.Add(Counter::kDroppedStreamQueueFull);
    ingress_.ReturnUndeliverable(message);
    return;
  }
  connections_.Touch(*connection,
                     message.priority == Priority::kEmergency ? Rank::kEmergency : Rank::kUnproven);
  if (message.priority == Priority::kEmergency) timers_.OnEmergency(*connection);
  connection->Involve(message.worker, message.priority);
  connection->Queue(std::move(message));
  const bool wants_to_write = (connection->events & EPOLLOUT) != 0;
  const Channel::Status waiting =
      wants_to_write ? Channel::Status::kWantsToWrite : Channel::Status::kWantsToRead;
  manager_.Settle(*connection, connection->established ? connection->Flush(now) : waiting);
}

// The connection that the peer opened, or else one of ours. We open one for each priority, so that
// an emergency request never waits behind ordinary bytes that the kernel or the network holds.
Connection* StreamEgress::Route(const OutgoingMessage& message) {
  Flow flow = message.flow;
  const bool is_response = message.is_response();
  // A closing connection can still carry a response, but no request: nothing comes back on it.
  const auto usable = [&](std::optional<Priority> opened_for) -> Connection* {
    Connection* connection = connections_.Find(flow, opened_for);
    return connection != nullptr && (is_response || !connection->closing) ? connection : nullptr;
  };
  // A handset known only by its UDP port has opened no connection. One from the same TCP port may
  // be that of another handset behind the same NAT.
  const bool may_be_theirs = flow.datagram_port == 0 || flow.reconnect_port != 0;
  if (Connection* theirs = may_be_theirs ? usable(std::nullopt) : nullptr) return theirs;
  const Priority other =
      message.priority == Priority::kEmergency ? Priority::kOrdinary : Priority::kEmergency;
  if (flow.reconnect_port != 0) {
    // It responds to a message that came in on a connection, which may have been one of ours.
    if (Connection* ours = usable(message.priority)) return ours;
    if (Connection* ours = usable(other)) return ours;
    if (flow.reconnect_port == Flow::kNoReconnect) return nullptr;
    flow.remote.port = flow.reconnect_port;  // RFC 3261 18.2.2.
  }
  if (Connection* ours = usable(message.priority)) return ours;
  return connector_.Connect({flow.remote, flow.transport, flow.listener}, message);
}

}  // namespace bluelight
