#include "dataplane/services/streams/connection_timers.h"

#include <netinet/tcp.h>

#include <algorithm>

#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

// How long a closing connection stays open for our last responses.
constexpr Duration kLinger = std::chrono::seconds(2);
// How long a request that could also go over UDP waits for its connection. It is less than T1, and
// more than a long round trip.
constexpr Duration kFallBackAfter = std::chrono::milliseconds(250);

// After a server's 100 Trying nothing is in flight, so only keep-alive probes show that it is dead.
constexpr int kFirstProbeSeconds = 2;
constexpr int kProbeIntervalSeconds = 1;
constexpr Duration kKeepAliveTimeout = std::chrono::seconds(6);

}  // namespace

// The kernel counts these timeouts from its first retransmission, and the sum must stay below the
// time that a transaction waits for a server. Handsets get no keep-alive probes, which would keep
// their radios awake.
void ConnectionTimers::SetPeerTimeouts(Connection& connection) const {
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

void ConnectionTimers::OnEmergency(Connection& connection) const {
  if (!std::exchange(connection.carries_emergencies, true) && connection.established)
    SetPeerTimeouts(connection);
}

void ConnectionTimers::Schedule(Connection& connection) {
  const bool may_fall_back =
      !connection.established &&
      std::ranges::any_of(connection.output,
                          [](const OutgoingMessage& message) { return message.flow.udp_or_tcp; });
  wheel_.Schedule(connection,
                  std::min({DeadlineOf(connection), connection.in_flight.next_review(),
                            may_fall_back ? connection.born + kFallBackAfter : Time::max()}));
}

Time ConnectionTimers::DeadlineOf(const Connection& connection) const {
  if (connection.closing) return connection.input_begun + kLinger;
  if (!connection.established) {
    return connection.born +
           (connection.opened_for ? limits_.connect_timeout : limits_.stall_timeout);
  }
  const Time stalled_since = std::min(connection.input_begun, connection.output_moved);
  if (stalled_since != Time::max()) return stalled_since + limits_.stall_timeout;
  if (connection.rank == Rank::kUnproven) return connection.last_input + 3 * limits_.stall_timeout;
  return std::max(connection.last_input + limits_.idle_timeout, connection.registered_until);
}

}  // namespace bluelight
