// The commands of `bluelight ctl`.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_COMMANDS_H_
#define BLUELIGHT_DATAPLANE_ADMIN_COMMANDS_H_

#include <atomic>
#include <functional>
#include <mutex>

#include "dataplane/admin/control_socket.h"
#include "dataplane/admin/snapshot.h"
#include "dataplane/services/logs/json.h"
#include "rules/load/load.h"

namespace bluelight {

class Commands {
 public:
  // Reads the configuration again.
  using Loader = std::function<LoadedConfig()>;
  // Takes a line for the node's own log.
  using Logger = std::function<void(const std::string& line)>;
  using Sender = ControlSocket::Sender;

  Commands(Node& node, SnapshotCache& snapshots, Loader load, Logger log)
      : node_(node), snapshots_(snapshots), load_(std::move(load)), log_(std::move(log)) {}

  // Returns the result. A command that lists first gives `send` a line for each item. Throws
  // `Json::exception` if the request lacks a field.
  [[nodiscard]] Json Run(const Json& request, const Sender& send);
  // Any thread may call it. The result has `error` if the old configuration stays in force.
  Json Reload();
  [[nodiscard]] bool draining() const { return draining_; }

 private:
  [[nodiscard]] Json Status();
  [[nodiscard]] Json ListCalls(const Sender& send);
  [[nodiscard]] Json ListRegistrations(const Sender& send);
  [[nodiscard]] Json Release(const std::string& call_id);
  [[nodiscard]] Json Trace(const Json& request);
  [[nodiscard]] Json Drain(bool draining);

  Node& node_;
  SnapshotCache& snapshots_;
  Loader load_;
  Logger log_;
  Time started_ = MonotonicNow();
  std::atomic<bool> draining_ = false;
  std::mutex reloading_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_COMMANDS_H_
