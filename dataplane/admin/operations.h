// What an operator reaches a running node by: metrics, health, and the commands of `bluelight ctl`.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_OPERATIONS_H_
#define BLUELIGHT_DATAPLANE_ADMIN_OPERATIONS_H_

#include <mutex>
#include <optional>

#include "dataplane/admin/control_socket.h"
#include "dataplane/admin/snapshot.h"
#include "dataplane/services/http/http_server.h"
#include "dataplane/services/logs/json.h"
#include "rules/load/load.h"

namespace bluelight {

class Operations {
 public:
  // Reads the configuration again.
  using Loader = std::function<LoadedConfig()>;
  // Takes a line for the node's own log.
  using Logger = std::function<void(const std::string& line)>;

  // Throws `StartError`. If an address or a path that is only a default is taken, it says so and
  // does without.
  Operations(Node& node, Loader load, Logger log);

  // Any thread may call it. The result has `error` if the old configuration stays in force.
  Json Reload();

 private:
  using Sender = ControlSocket::Sender;

  [[nodiscard]] HttpServer::Response OnHttp(const HttpServer::Request& request);
  [[nodiscard]] Json OnCommand(const Json& request, const Sender& send);
  [[nodiscard]] Json Status();
  [[nodiscard]] Json ListCalls(const Sender& send);
  [[nodiscard]] Json ListRegistrations(const Sender& send);
  [[nodiscard]] Json Release(const std::string& call_id);
  [[nodiscard]] Json Trace(const Json& request);
  [[nodiscard]] Json Drain(bool draining);
  [[nodiscard]] Snapshot Look(bool with_next_hops);

  Node& node_;
  Loader load_;
  Logger log_;
  Time started_ = MonotonicNow();
  std::atomic<bool> draining_ = false;
  std::mutex reloading_;
  std::mutex looking_;
  Snapshot snapshot_;
  std::optional<HttpServer> http_;
  std::optional<ControlSocket> control_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_OPERATIONS_H_
