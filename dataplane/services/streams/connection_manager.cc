#include "dataplane/services/streams/connection_manager.h"

#include <netinet/tcp.h>
#include <sys/resource.h>

#include <algorithm>

#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

using Status = Channel::Status;

constexpr size_t kMemoryLimit = size_t{256} << 20U;
constexpr size_t kMemoryAlwaysAllowed = size_t{32} << 10U;
// Little waits unsent in the kernel, so that an emergency message can still overtake the rest.
constexpr int kUnsentBytes = 16384;

size_t Capacity(const NodeConfig& config) {
  const size_t other_files = 256 + (config.listeners.size() + 1) * (config.workers + 2);
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  return std::min(config.dataplane.connections.total,
                  std::max<size_t>(files.rlim_cur, other_files + 8) - other_files);
}

bool IsFailure(Status status) {
  return status == Status::kBroken || status == Status::kTimedOut || status == Status::kRejected;
}

Counter CounterOf(Status failure) {
  if (failure == Status::kTimedOut) return Counter::kConnectionTimedOut;
  return failure == Status::kRejected ? Counter::kConnectionTlsFailed : Counter::kConnectionFailed;
}

}  // namespace

ConnectionManager::ConnectionManager(const NodeConfig& config, Epoll& epoll,
                                     ConnectionTable& connections, ConnectionTimers& timers,
                                     StreamIngress& ingress, Counters& counters)
    : limits_(config.dataplane.connections),
      capacity_(Capacity(config)),
      epoll_(epoll),
      connections_(connections),
      timers_(timers),
      ingress_(ingress),
      counters_(counters) {}

bool ConnectionManager::MakeRoom(Rank above) {
  if (connections_.size() < capacity_) return true;
  Connection* victim = connections_.Victim(above, NewSince());
  if (victim != nullptr) Close(*victim, Counter::kEvictedConnection);
  return victim != nullptr;
}

void ConnectionManager::MakeRoomForSource(const IpAddress& source) {
  if (Connection* victim = connections_.VictimOfSource(source, limits_.per_source, NewSince()))
    Close(*victim, Counter::kEvictedConnection);
}

Connection& ConnectionManager::Adopt(std::unique_ptr<Connection> connection) {
  const Descriptor& socket = connection->channel.socket();
  SetOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, kUnsentBytes);
  connection->born = connection->last_input = now_;
  connection->events = EPOLLIN;
  epoll_.Add(socket.get(), connection.get());
  return connections_.Add(std::move(connection));
}

void ConnectionManager::OnEvents(Connection& connection, uint32_t events) {
  if (connection.closed) return;
  Serve(connection);
  if (!connection.closed && (events & (EPOLLERR | EPOLLHUP)) != 0 && connection.closing)
    Close(connection, std::nullopt);
}

void ConnectionManager::Serve(Connection& connection) {
  Status status = connection.established ? Status::kDone : connection.channel.Establish();
  if (status == Status::kDone && !std::exchange(connection.established, true))
    timers_.SetPeerTimeouts(connection);
  if (connection.established) {
    status = ingress_.Receive(connection, now_);
    if (status == Status::kEnded) {
      // The peer may have closed only its own half, and still wait for our response.
      ingress_.BeginClosing(connection, now_);
    } else if (IsFailure(status)) {
      Settle(connection, status);
      return;
    }
    const Status writing = connection.Flush(now_);
    if (writing != Status::kDone) status = writing;
  }
  Settle(connection, status);
}

void ConnectionManager::Settle(Connection& connection, Status waiting_for) {
  memory_ += connection.memory() - std::exchange(connection.accounted, connection.memory());
  if (IsFailure(waiting_for) || (waiting_for == Status::kEnded && !connection.established)) {
    Close(connection, CounterOf(waiting_for));
    return;
  }
  if (memory_ > kMemoryLimit && connection.memory() > kMemoryAlwaysAllowed &&
      connection.rank < Rank::kEmergency) {
    Close(connection, Counter::kEvictedConnection);
    return;
  }
  connection.peer_ended |= waiting_for == Status::kEnded;
  const uint32_t events = (connection.peer_ended ? 0U : EPOLLIN) |
                          (waiting_for == Status::kWantsToWrite ? EPOLLOUT : 0U);
  if (std::exchange(connection.events, events) != events) {
    epoll_.Modify(connection.channel.socket().get(), &connection, events);
  }
  timers_.Schedule(connection);
}

void ConnectionManager::RunTimers() {
  size_t budget = 64;
  while (Connection* due = timers_.PopDue(now_, budget)) OnTimer(*due);
}

void ConnectionManager::OnTimer(Connection& connection) {
  if (now_ >= timers_.DeadlineOf(connection)) {
    Close(connection,
          connection.closing ? std::nullopt : std::optional(Counter::kConnectionTimedOut));
    return;
  }
  // Requests that can go over UDP stop waiting for the connection (RFC 3261 18.1.1).
  connection.output.remove_if([&](const OutgoingMessage& message) {
    if (connection.established || !message.flow.udp_or_tcp) return false;
    connection.queued_bytes -= message.bytes.size();
    ingress_.ReturnUndeliverable(message);
    return true;
  });
  connection.in_flight.Review(connection.channel, now_);
  memory_ += connection.memory() - std::exchange(connection.accounted, connection.memory());
  timers_.Schedule(connection);
}

void ConnectionManager::KeepUntil(const Flow& flow, Time until) {
  for (const std::optional<Priority> opened_for :
       {std::optional<Priority>(), {Priority::kOrdinary}, {Priority::kEmergency}}) {
    Connection* connection = connections_.Find(flow, opened_for);
    if (connection == nullptr) continue;
    connection->registered_until = until;
    connections_.SetRegistered(*connection, until > now_);
    if (until <= now_) connection->in_flight.OnOtherWay(connection->channel);
    timers_.Schedule(*connection);
  }
}

// If it was never established, all that waited on it is undeliverable. Otherwise responses and ACKs
// get one retry, and each request is left to its transaction, which hears of the end.
void ConnectionManager::Close(Connection& connection, std::optional<Counter> cause) {
  if (cause) counters_.Add(*cause);
  if (connection.established && !connection.closing) ingress_.AnnounceEnd(connection);
  connection.in_flight.Review(connection.channel, now_);
  std::list<OutgoingMessage>& unacknowledged = connection.in_flight.responses_and_acks();
  unacknowledged.splice(unacknowledged.end(), connection.output);
  for (OutgoingMessage& message : unacknowledged) {
    if (!connection.established || (message.is_response_or_ack() && message.is_retry)) {
      ingress_.ReturnUndeliverable(message);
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

std::optional<OutgoingMessage> ConnectionManager::TakeRetry() {
  if (retries_.empty()) return std::nullopt;
  OutgoingMessage message = std::move(retries_.front());
  retries_.pop_front();
  return message;
}

}  // namespace bluelight
