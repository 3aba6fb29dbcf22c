#include "dataplane/services/streams/stream_server.h"

#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/resource.h>

#include <algorithm>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

using Status = Channel::Status;

constexpr Duration kLinger = std::chrono::seconds(2);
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

StreamServer::StreamServer(const LiveConfig& live, const SecretKey& key, Inboxes& inboxes,
                           ServiceQueue& queue, KernelLink* bridge, Counters& counters)
    : live_(live),
      limits_(config_->dataplane.connections),
      signer_(key, config_->signing_keys),
      steering_(inboxes, Inbox::StreamProducer(inboxes.size()), counters),
      queue_(queue),
      counters_(counters),
      capacity_(Capacity(*config_)),
      epoll_(Descriptor::Require(epoll_create1(EPOLL_CLOEXEC), "an epoll instance")),
      read_buffer_(size_t{32} << 10U) {
  if (config_->dataplane.tls) tls_.emplace(*config_->dataplane.tls);
  if (bridge != nullptr) Watch(bridge_.emplace(*config_, *bridge, counters).descriptor(), &bridge_);
  Watch(queue.wakeup().descriptor(), &queue_);
  for (size_t index = 0; index < config_->listeners.size(); ++index) {
    const Listener& listener = config_->listeners[index];
    const auto own = static_cast<uint8_t>(index);
    Listen(listener.endpoint, {.transport = Transport::kTcp, .listener = own});
    if (listener.tls_port != 0) {
      Listen({listener.endpoint.address, listener.tls_port},
             {.transport = Transport::kTls, .listener = own});
    }
  }
}

void StreamServer::Listen(const Endpoint& endpoint, const Flow& flow) {
  Acceptor& acceptor =
      acceptors_.emplace_back(BindSocket(endpoint, SOCK_STREAM, SO_REUSEADDR), flow);
  if (listen(acceptor.socket.get(), SOMAXCONN) != 0) {
    throw StartError("cannot listen on " + endpoint.ToString() + ": " + ErrorText(errno));
  }
  Watch(acceptor.socket.get(), &acceptor);
}

void StreamServer::Watch(int descriptor, void* tag) {
  epoll_event event = {.events = EPOLLIN, .data = {.ptr = tag}};
  epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event);
}

void StreamServer::Run(const std::atomic<bool>& stop) {
  std::array<epoll_event, 64> events{};
  while (!stop) {
    int count = -1;
    const auto look = [&](int milliseconds) {
      count = std::max(epoll_wait(epoll_.get(), events.data(), events.size(), milliseconds), 0);
    };
    queue_.wakeup().SleepUnless(
        [&] { return stop || !queue_.empty() || (bridge_ && bridge_->has_work()); },
        [&](int /*wakeup*/) { look(MillisecondsUntil(timers_.NextDeadline())); });
    if (count < 0) look(0);
    now_ = MonotonicNow();
    if (live_.Refresh(config_)) {
      signer_.SignWith(config_->signing_keys);
      // Open connections keep their own hold on the old certificates.
      if (tls_) tls_.emplace(*config_->dataplane.tls);
    }
    queue_.Collect([this](const Envelope& envelope, Priority priority, size_t worker) {
      if (envelope.content == Content::kKeepStream) {
        Keep(envelope.flow, envelope.time);
      } else {
        Send({std::string(envelope.bytes()), envelope.flow, priority, worker});
      }
    });
    for (const epoll_event& event : std::span(events).first(count)) {
      Dispatch(event.data.ptr, event.events);
      steering_.WakeOwners();
    }
    if (bridge_) bridge_->Exchange();
    size_t budget = 64;
    while (Timer* due = timers_.PopDue(now_, budget)) OnTimer(static_cast<Connection&>(*due));
    SendRetries();
    steering_.WakeOwners();
    connections_.Sweep();
  }
}

void StreamServer::Dispatch(void* tag, uint32_t events) {
  if (tag == &queue_ || tag == &bridge_) return;
  for (const Acceptor& acceptor : acceptors_) {
    if (tag == &acceptor) {
      Accept(acceptor);
      return;
    }
  }
  Connection& connection = *static_cast<Connection*>(tag);
  if (connection.closed) return;
  Serve(connection);
  if (!connection.closed && (events & (EPOLLERR | EPOLLHUP)) != 0 && connection.closing)
    Close(connection, std::nullopt);
}

// A new connection displaces an old one rather than being turned away: it may be an emergency call.
void StreamServer::Accept(const Acceptor& acceptor) {
  for (int batch = 0; batch < 16; ++batch) {
    SocketAddress address;
    socklen_t size = SocketAddress::size();
    Descriptor socket(
        accept4(acceptor.socket.get(), address.get(), &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) return;
    Flow flow = acceptor.flow;
    flow.remote = address.ToEndpoint();
    if (Connection* stale = connections_.Find(flow, std::nullopt))
      Close(*stale, Counter::kConnectionFailed);
    if (Connection* victim =
            connections_.VictimOfSource(flow.remote.address, limits_.per_source, NewSince())) {
      Close(*victim, Counter::kEvictedConnection);
    }
    const bool trusted = config_->Trusts(flow.remote);
    TlsSession session = flow.transport == Transport::kTls ? tls_->Accept(socket.get()) : nullptr;
    if (config_->FindListener(flow.remote) || (flow.transport == Transport::kTls && !session) ||
        !MakeRoom(Rank::kCore)) {
      counters_.Add(Counter::kConnectionRefused);
      continue;
    }
    counters_.Add(Counter::kConnectionAccepted);
    auto connection =
        std::make_unique<Connection>(Channel(std::move(socket), std::move(session)), flow);
    if (trusted) connection->rank = Rank::kCore;
    Serve(Adopt(std::move(connection)));
  }
}

bool StreamServer::MakeRoom(Rank above) {
  if (connections_.size() < capacity_) return true;
  Connection* victim = connections_.Victim(above, NewSince());
  if (victim != nullptr) Close(*victim, Counter::kEvictedConnection);
  return victim != nullptr;
}

Connection& StreamServer::Adopt(std::unique_ptr<Connection> connection) {
  const Descriptor& socket = connection->channel.socket();
  SetOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, kUnsentBytes);
  connection->born = connection->last_input = now_;
  connection->events = EPOLLIN;
  Watch(socket.get(), connection.get());
  return connections_.Add(std::move(connection));
}

void StreamServer::Serve(Connection& connection) {
  Status status = connection.established ? Status::kDone : connection.channel.Establish();
  if (status == Status::kDone && !std::exchange(connection.established, true))
    SetPeerTimeouts(connection);
  if (connection.established) {
    status = Receive(connection);
    if (status == Status::kEnded) {
      // The peer may have closed only its own half, and still wait for our answer.
      BeginClosing(connection);
    } else if (IsFailure(status)) {
      Settle(connection, status);
      return;
    }
    const Status writing = connection.Flush(now_);
    if (writing != Status::kDone) status = writing;
  }
  Settle(connection, status);
}

// Acts on what the channel last said, and sets the connection's events and timer.
void StreamServer::Settle(Connection& connection, Status waiting_for) {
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
    epoll_event event = {.events = events, .data = {.ptr = &connection}};
    epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, connection.channel.socket().get(), &event);
  }
  Schedule(connection);
}

void StreamServer::Schedule(Connection& connection) {
  const bool may_fall_back =
      !connection.established &&
      std::ranges::any_of(connection.output,
                          [](const OutgoingMessage& message) { return message.flow.udp_or_tcp; });
  timers_.Schedule(connection,
                   std::min({DeadlineOf(connection), connection.in_flight.next_review(),
                             may_fall_back ? connection.born + kFallBackAfter : Time::max()}));
}

Time StreamServer::DeadlineOf(const Connection& connection) const {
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

void StreamServer::OnTimer(Connection& connection) {
  if (now_ >= DeadlineOf(connection)) {
    Close(connection,
          connection.closing ? std::nullopt : std::optional(Counter::kConnectionTimedOut));
    return;
  }
  connection.output.remove_if([&](const OutgoingMessage& message) {
    if (connection.established || !message.flow.udp_or_tcp) return false;
    connection.queued_bytes -= message.bytes.size();
    GiveBack(message);
    return true;
  });
  connection.in_flight.Review(connection.channel, now_);
  memory_ += connection.memory() - std::exchange(connection.accounted, connection.memory());
  Schedule(connection);
}

void StreamServer::Keep(const Flow& flow, Time until) {
  for (const std::optional<Priority> opened_for :
       {std::optional<Priority>(), {Priority::kOrdinary}, {Priority::kEmergency}}) {
    Connection* connection = connections_.Find(flow, opened_for);
    if (connection == nullptr) continue;
    connection->registered_until = until;
    connections_.SetRegistered(*connection, until > now_);
    if (until <= now_) connection->in_flight.OnOtherWay(connection->channel);
    Schedule(*connection);
  }
}

}  // namespace bluelight
