// Serves the LRF's locations to PSAPs over HTTP or HTTPS (RFC 6753), on a thread of its own.
// Whoever has a location's URL may read it. A reference number is easy to guess, so only listed
// clients may ask by that.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_
#define BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_

#include <mutex>
#include <unordered_map>

#include "dataplane/queues/records.h"
#include "dataplane/services/http/http_server.h"
#include "rules/base/xml.h"
#include "rules/load/node_config.h"

namespace bluelight {

class LocationServer {
 public:
  // Throws `StartError`.
  explicit LocationServer(const NodeConfig& config);

  void Reconfigure(const NodeConfig& config);
  void Publish(const PublishedLocation& location);

 private:
  [[nodiscard]] std::optional<HttpServer::Response> OnRequest(const HttpServer::Request& request);
  // Empty if there is no such location. Nothing if that client may not ask by number.
  [[nodiscard]] std::optional<std::string> Find(const std::string& name, bool is_number,
                                                const IpAddress& client);

  std::mutex mutex_;  // For the next three.
  std::vector<Subnet> clients_;
  std::unordered_map<std::string, std::string> documents_;  // By secret.
  std::unordered_map<std::string, std::string> secrets_;    // By `NumberKey`.
  XmlReader xml_;
  HttpServer server_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_HTTP_LOCATION_SERVER_H_
