#include "dataplane/admin/admin.h"

#include "dataplane/admin/metrics.h"

namespace bluelight {

Admin::Admin(Node& node, Commands::Loader load, const Commands::Logger& log)
    : node_(node), snapshots_(node), commands_(node, snapshots_, std::move(load), log) {
  const auto start = [&log](bool is_default, const auto& open) {
    try {
      open();
    } catch (const StartError& error) {
      if (!is_default) throw;
      log(std::string("warning: ") + error.what() + ". The node runs without it.");
    }
  };
  const std::shared_ptr<const NodeConfig> config = node.config();
  if (config->metrics.enabled) {
    start(!config->metrics.listen, [&] {
      const Endpoint address = config->metrics.listen.value_or(Endpoint{
          IpAddress::FromOctets(std::array<uint8_t, 4>{127, 0, 0, 1}), MetricsConfig::kPort});
      http_.emplace(address, "metrics.listen", nullptr,
                    [this](const HttpServer::Request& request) { return OnHttp(request); });
      log("metrics at http://" + address.ToString() + "/metrics");
    });
  }
  if (!config->control.enabled) return;
  start(config->control.socket.empty(), [&] {
    control_.emplace(config->control.socket,
                     [this](std::string_view request, const Commands::Sender& send) {
                       Json result;
                       try {
                         result = commands_.Run(Json::parse(request), send);
                       } catch (const Json::exception& error) {
                         result = {{"error", error.what()}};
                       }
                       send(JsonText({{"result", result}}, -1));
                     });
    log("control socket at " + control_->path());
  });
}

HttpServer::Response Admin::OnHttp(const HttpServer::Request& request) {
  if (request.path == "/metrics")
    return {200, "text/plain; version=0.0.4",
            MetricsText(node_, snapshots_.Take(true), commands_.draining())};
  if (request.path != "/health") return {404, "text/plain", "There are /metrics and /health.\n"};
  if (!snapshots_.Take(false).all_respond())
    return {503, "text/plain", "a worker does not respond\n"};
  const bool draining = commands_.draining();
  return {draining ? 503 : 200, "text/plain", draining ? "draining\n" : "ok\n"};
}

}  // namespace bluelight
