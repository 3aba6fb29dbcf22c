#include <netinet/tcp.h>

#include <bit>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"
#include "dataplane/services/streams/stream_server.h"
#include "rules/core/host.h"

namespace bluelight {
namespace {

// A server that has said 100 Trying owes us nothing that TCP could miss, so it is asked.
constexpr int kFirstProbeSeconds = 2;
constexpr int kProbeIntervalSeconds = 1;
constexpr Duration kKeepAliveTimeout = std::chrono::seconds(6);

}  // namespace

// The kernel adds the time to its first retransmission, and the sum is to be less than the timeout
// with a server. Handsets are not probed: that would keep their radios awake.
void StreamServer::SetPeerTimeouts(Connection& connection) {
  const Flow& flow = connection.flow;
  InFlight::Timeouts timeouts = {3 * config_->timers.handset.t1, limits_.stall_timeout};
  if (config_->RoleAt(flow) != RoleKind::kPcscf || config_->Trusts(flow.remote)) {
    const Descriptor& socket = connection.channel.socket();
    SetOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, kFirstProbeSeconds);
    SetOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, kProbeIntervalSeconds);
    SetOption(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    timeouts.urgent = 2 * config_->timers.core.t1;
    if (connection.carries_emergencies) timeouts.ordinary = kKeepAliveTimeout;
  }
  timeouts.urgent = std::min(timeouts.urgent, limits_.stall_timeout);
  connection.in_flight.SetTimeouts(connection.channel, timeouts);
}

void StreamServer::OnEmergency(Connection& connection) {
  if (!std::exchange(connection.carries_emergencies, true) && connection.established)
    SetPeerTimeouts(connection);
}

void StreamServer::BeginClosing(Connection& connection) {
  if (std::exchange(connection.closing, true)) return;
  connection.input_begun = now_;
  AnnounceEnd(connection);
}

// A request on a connection that was established is its transaction's to send again.
void StreamServer::Close(Connection& connection, std::optional<Counter> cause) {
  if (cause) counters_.Add(*cause);
  if (connection.established && !connection.closing) AnnounceEnd(connection);
  connection.in_flight.Review(connection.channel, now_);
  std::list<OutgoingMessage>& unacknowledged = connection.in_flight.responses_and_acks();
  unacknowledged.splice(unacknowledged.end(), connection.output);
  for (OutgoingMessage& message : unacknowledged) {
    if (!connection.established || (message.is_response_or_ack() && message.is_retry)) {
      GiveBack(message);
    } else if (message.is_response_or_ack()) {
      message.is_retry = true;
      retries_.push_back(std::move(message));
    }
  }
  memory_ -= connection.accounted;
  connection.closed = true;
  connection.channel = Channel(Descriptor(), nullptr);
  connections_.Remove(connection);
}

// The news is not to overtake what came on the connection, so it takes the slowest lane with room.
void StreamServer::AnnounceEnd(Connection& connection) {
  // Not `now_`: a request that a worker has posted since may be on this connection too.
  const EndedStream ended = {connection.flow, connection.opened_for, MonotonicNow()};
  const uint64_t urgent = connection.workers[static_cast<size_t>(Priority::kEmergency)];
  const uint64_t ordinary = connection.workers[static_cast<size_t>(Priority::kOrdinary)];
  for (uint64_t rest = urgent | ordinary; rest != 0; rest &= rest - 1) {
    const auto worker = static_cast<uint8_t>(std::countr_zero(rest));
    Lane lane =
        steering_.HasRoom(Lane::kNew, worker, sizeof ended) ? Lane::kNew : Lane::kContinuing;
    if (((urgent >> worker) & 1U) != 0) lane = Lane::kEmergency;
    steering_.Enqueue({.lane = lane, .worker = worker}, ended.flow, BytesOf(ended),
                      Content::kStreamEnded);
  }
}

// Not from `Close` itself, whose callers may be in the middle of sending.
void StreamServer::SendRetries() {
  for (; !retries_.empty(); retries_.pop_front()) Send(std::move(retries_.front()));
}

}  // namespace bluelight
