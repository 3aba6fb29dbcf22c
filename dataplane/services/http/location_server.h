// Serves the LRF's locations to PSAPs over HTTP or HTTPS (RFC 6753), on threads of its own. Whoever
// has a location's URL may read it.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "dataplane/services/http/http_server.h"
#include "rules/load/node_config.h"

namespace bluelight {

class LocationServer {
 public:
  // Throws `StartError`.
  explicit LocationServer(const NodeConfig& config);

  // An empty document withdraws it.
  void Publish(std::string_view secret, std::string_view document);

 private:
  [[nodiscard]] std::string Find(const std::string& secret);

  std::mutex mutex_;
  std::condition_variable published_;
  std::unordered_map<std::string, std::string> documents_;
  HttpServer server_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_
