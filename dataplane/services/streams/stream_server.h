// The thread for TCP and TLS. It cuts what it reads into messages and feeds the workers' lanes, as
// a port does, and sends what they post. Nothing in it blocks, so no peer can hold up another.
//
//   stream_server.cc   the loop, accepting, limits and timeouts
//   receiving.cc       bytes to messages
//   sending.cc         messages to connections, and back to the engine if that fails
//   ending.cc          how soon a silent peer is given up, and what a connection's end sets off

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_

#include <atomic>

#include "dataplane/base/live_config.h"
#include "dataplane/queues/lanes.h"
#include "dataplane/queues/service_queue.h"
#include "dataplane/services/streams/connection_table.h"
#include "dataplane/services/streams/tap_bridge.h"
#include "rules/core/throttle.h"

namespace bluelight {

class StreamServer {
 public:
  // Build it on the thread that will run it: with `bridge`, that thread moves to a network
  // namespace of its own. Throws `StartError`.
  StreamServer(const LiveConfig& live, const SecretKey& key, Inboxes& inboxes, ServiceQueue& queue,
               KernelLink* bridge, Counters& counters);

  // To end it, set `stop` and notify the queue's wakeup.
  void Run(const std::atomic<bool>& stop);

 private:
  // How long a request that UDP can carry too waits for a connection. Under T1, and over a long
  // round trip.
  static constexpr Duration kFallBackAfter = std::chrono::milliseconds(250);

  struct Acceptor {
    Descriptor socket;
    Flow flow;
  };

  // stream_server.cc
  void Listen(const Endpoint& endpoint, const Flow& flow);
  void Watch(int descriptor, void* tag);
  void Dispatch(void* tag, uint32_t events);
  void Accept(const Acceptor& acceptor);
  [[nodiscard]] bool MakeRoom(Rank above);
  Connection& Adopt(std::unique_ptr<Connection> connection);
  void Serve(Connection& connection);
  void Settle(Connection& connection, Channel::Status waiting_for);
  [[nodiscard]] Time DeadlineOf(const Connection& connection) const;
  void Schedule(Connection& connection);
  void OnTimer(Connection& connection);
  void Keep(const Flow& flow, Time until);
  [[nodiscard]] Time NewSince() const { return now_ - limits_.stall_timeout; }

  // receiving.cc
  [[nodiscard]] Channel::Status Receive(Connection& connection);
  [[nodiscard]] size_t CutMessages(Connection& connection, std::string_view bytes);
  void Deliver(Connection& connection);

  // sending.cc
  void Send(OutgoingMessage message);
  [[nodiscard]] Connection* Route(const OutgoingMessage& message);
  [[nodiscard]] Connection* Open(const Flow& flow, const OutgoingMessage& message);
  void GiveBack(const OutgoingMessage& message);

  // ending.cc
  void SetPeerTimeouts(Connection& connection);
  void OnEmergency(Connection& connection);
  void BeginClosing(Connection& connection);
  void Close(Connection& connection, std::optional<Counter> cause);
  void AnnounceEnd(Connection& connection);
  void SendRetries();

  const LiveConfig& live_;
  std::shared_ptr<const NodeConfig> config_ = live_.Get();
  ConnectionConfig limits_;
  Signer signer_;
  Steering steering_;
  Throttle throttle_;
  ServiceQueue& queue_;
  Counters& counters_;
  size_t capacity_;
  std::optional<TapBridge> bridge_;
  std::optional<TlsContext> tls_;
  Descriptor epoll_;
  std::deque<Acceptor> acceptors_;
  TimerWheel timers_;
  ConnectionTable connections_;
  std::list<OutgoingMessage> retries_;
  size_t memory_ = 0;
  Time now_{};
  Message message_;
  std::vector<char> read_buffer_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_
