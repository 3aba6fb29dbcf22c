// A running node: a driver, a thread for each worker, one for streams and one for control.
//
//   Node node(config);  // Throws StartError.
//   WaitForSignal();
//   node.Stop();

#ifndef BLUELIGHT_DATAPLANE_NODE_H_
#define BLUELIGHT_DATAPLANE_NODE_H_

#include <memory>
#include <thread>
#include <vector>

#include "dataplane/worker.h"

namespace bluelight {

// For worker 0: the configured key or a random one, and a random instance.
[[nodiscard]] EngineIdentity NewIdentity(const Config& config);

class Node {
 public:
  explicit Node(const std::shared_ptr<const Config>& config);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node() { Stop(); }

  void Stop();
  // Over all workers. Any thread may ask.
  [[nodiscard]] uint64_t Total(Counter counter) const;

 private:
  void Start(const std::shared_ptr<const Config>& config);
  template <typename MakeLoop>
  void StartThread(const std::string& name, MakeLoop make_loop);

  WorkerCounters counters_;
  Counters stream_counters_;
  Counters control_counters_;
  Inboxes inboxes_;
  Postbox stream_post_;
  Postbox control_post_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::atomic<bool> stop_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_NODE_H_
