// What a worker may hand work to, beyond its port.

#ifndef BLUELIGHT_DATAPLANE_WORKER_WORKER_SERVICES_H_
#define BLUELIGHT_DATAPLANE_WORKER_WORKER_SERVICES_H_

#include <functional>
#include <string_view>

#include "dataplane/queues/service_queue.h"
#include "dataplane/worker/reporter.h"
#include "rules/core/host.h"

namespace bluelight {

// Any of these may be missing.
struct WorkerServices {
  ServiceQueue* streams = nullptr;  // Without it, every message leaves through the port.
  ServiceQueue* control = nullptr;  // For DNS, fetches, and the locations that an LRF serves.
  ServiceQueue* redis = nullptr;
  Outputs* outputs = nullptr;
  // A program that embeds us. It stands in for `streams` and `control`, and sends over security
  // associations.
  Host* embedder = nullptr;

  // For a tool that shows what the engine does. They are called on the worker's thread.
  std::function<void(const Decision&)> on_decision;
  std::function<void(std::string_view clause, std::string_view text)> on_step;
  std::function<void(const Flow& flow, std::string_view bytes)> on_sent;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_WORKER_WORKER_SERVICES_H_
