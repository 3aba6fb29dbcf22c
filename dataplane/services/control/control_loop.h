// The thread for what may be slow: it runs the engines' DNS look-ups and HTTP fetches, and returns
// the results through their lanes.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_CONTROL_CONTROL_LOOP_H_
#define BLUELIGHT_DATAPLANE_SERVICES_CONTROL_CONTROL_LOOP_H_

#include <atomic>

#include "dataplane/base/live_config.h"
#include "dataplane/queues/lanes.h"
#include "dataplane/queues/service_queue.h"
#include "dataplane/services/dns/resolver.h"
#include "dataplane/services/http/fetcher.h"
#include "dataplane/services/http/location_server.h"

namespace bluelight {

class ControlLoop {
 public:
  // Throws `StartError`.
  ControlLoop(const LiveConfig& live, Inboxes& inboxes, ServiceQueue& queue, Counters& counters);

  // To end it, set `stop` and notify the queue's wakeup.
  void Run(const std::atomic<bool>& stop);

 private:
  void Take(const Envelope& envelope, size_t worker);
  void Reply(size_t worker, std::string_view bytes, Content content);

  const LiveConfig& live_;
  std::shared_ptr<const NodeConfig> config_ = live_.Get();
  Steering steering_;
  ServiceQueue& queue_;
  Resolver resolver_;
  Fetcher fetcher_;
  std::optional<LocationServer> location_server_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_CONTROL_CONTROL_LOOP_H_
