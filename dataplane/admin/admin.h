// An operator's ways into a running node: HTTP for metrics and health, and the socket of
// `bluelight ctl`.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_ADMIN_H_
#define BLUELIGHT_DATAPLANE_ADMIN_ADMIN_H_

#include <optional>

#include "dataplane/admin/commands.h"
#include "dataplane/services/http/http_server.h"

namespace bluelight {

class Admin {
 public:
  // Throws `StartError`. If the default address or path is in use, it only logs a warning and runs
  // without that server.
  Admin(Node& node, Commands::Loader load, const Commands::Logger& log);

  // As `Commands::Reload`.
  Json Reload() { return commands_.Reload(); }

 private:
  [[nodiscard]] HttpServer::Response OnHttp(const HttpServer::Request& request);

  Node& node_;
  SnapshotCache snapshots_;
  Commands commands_;
  std::optional<HttpServer> http_;
  std::optional<ControlSocket> control_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_ADMIN_H_
