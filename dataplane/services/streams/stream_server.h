// The thread for TCP and TLS. It cuts what it reads into messages and feeds the workers' lanes, as
// a port does, and sends what they queue. Nothing in it blocks, so no peer can hold up another.
//
// This class is only the event loop. Each of its parts uses only those declared before it.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_

#include <atomic>
#include <optional>

#include "dataplane/base/live_config.h"
#include "dataplane/queues/service_queue.h"
#include "dataplane/services/streams/stream_egress.h"
#include "dataplane/services/streams/tap_bridge.h"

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
  [[nodiscard]] size_t WaitForEvents(std::span<epoll_event> events, const std::atomic<bool>& stop);
  void RefreshConfig();
  void TakeFromWorkers(Time now);
  void Dispatch(void* tag, uint32_t events);

  const LiveConfig& live_;
  std::shared_ptr<const NodeConfig> config_ = live_.Get();
  ServiceQueue& queue_;
  std::optional<TapBridge> bridge_;
  Epoll epoll_;
  ConnectionTimers timers_;
  ConnectionTable connections_;
  StreamIngress ingress_;
  ConnectionManager manager_;
  Connector connector_;
  StreamEgress egress_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_STREAM_SERVER_H_
