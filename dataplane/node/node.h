// A running node: a driver, a thread for each worker, and one each for streams, look-ups, the call
// log, the trace and Redis.
//
//   Node node(config);  // Throws StartError.
//   WaitForSignal();
//   node.Stop();

#ifndef BLUELIGHT_DATAPLANE_NODE_NODE_H_
#define BLUELIGHT_DATAPLANE_NODE_NODE_H_

#include <memory>
#include <thread>
#include <vector>

#include "dataplane/base/live_config.h"
#include "dataplane/services/logs/tracer.h"
#include "dataplane/worker/worker.h"

namespace bluelight {

class CallLog;
class Replicator;

class Node {
 public:
  // `log` takes a line, on any thread.
  explicit Node(
      const std::shared_ptr<const NodeConfig>& config,
      std::function<void(const std::string&)> log = [](const std::string&) {});
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  void Stop();
  // Any thread may call the rest.

  // Over all workers.
  [[nodiscard]] uint64_t Total(Counter counter) const;
  [[nodiscard]] std::shared_ptr<const NodeConfig> config() const { return live_.Get(); }
  [[nodiscard]] size_t workers() const { return workers_.size(); }
  [[nodiscard]] Tracer& tracer() { return *tracer_; }
  // Whether Redis is reachable and its records are loaded. Nothing without [redis].
  [[nodiscard]] std::optional<bool> in_step_with_redis() const;

  // Runs `work` on that worker's thread, and waits. False if it has not begun within a second.
  [[nodiscard]] bool RunOnWorker(size_t index, const std::function<void(Worker&, Time now)>& work);

  // One thread at a time. Returns why `next` is refused, or an empty string. `next` is null if it
  // could not be loaded.
  [[nodiscard]] std::string Reconfigure(std::shared_ptr<const NodeConfig> next);

 private:
  void Start(const std::shared_ptr<const NodeConfig>& config);
  template <typename MakeLoop>
  void StartThread(const std::string& name, MakeLoop make_loop);

  [[nodiscard]] std::string OpenOutputs(const NodeConfig& config, bool trace_too);

  LiveConfig live_;
  WorkerCounters counters_;
  Counters stream_counters_;
  Counters control_counters_;
  Counters log_counters_;
  Counters trace_counters_;
  Counters reload_counters_;
  Counters redis_counters_;
  std::function<void(const std::string&)> log_;
  Outputs outputs_;
  Inboxes inboxes_;
  ServiceQueue stream_queue_;
  ServiceQueue control_queue_;
  std::unique_ptr<ServiceQueue> redis_queue_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::atomic<bool> stop_ = false;
  std::vector<std::thread> threads_;
  std::unique_ptr<CallLog> call_log_;
  std::unique_ptr<Tracer> tracer_;
  std::unique_ptr<Replicator> replicator_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NODE_NODE_H_
