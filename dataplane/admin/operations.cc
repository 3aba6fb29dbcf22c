#include "dataplane/admin/operations.h"

#include "dataplane/admin/metrics.h"

namespace bluelight {

Operations::Operations(Node& node, Loader load, Logger log)
    : node_(node), load_(std::move(load)), log_(std::move(log)) {
  const auto start = [this](bool is_default, const auto& open) {
    try {
      open();
    } catch (const StartError& error) {
      if (!is_default) throw;
      log_(std::string("warning: ") + error.what() + ". The node runs without it.");
    }
  };
  const std::shared_ptr<const NodeConfig> config = node.config();
  if (config->metrics.enabled) {
    start(!config->metrics.listen, [&] {
      const Endpoint address = config->metrics.listen.value_or(Endpoint{
          IpAddress::FromOctets(std::array<uint8_t, 4>{127, 0, 0, 1}), MetricsConfig::kPort});
      http_.emplace(address, "metrics.listen", nullptr,
                    [this](const HttpServer::Request& request) { return OnHttp(request); });
      log_("metrics at http://" + address.ToString() + "/metrics");
    });
  }
  if (!config->control.enabled) return;
  start(config->control.socket.empty(), [&] {
    control_.emplace(config->control.socket, [this](std::string_view request, const Sender& send) {
      Json result;
      try {
        result = OnCommand(Json::parse(request), send);
      } catch (const Json::exception& error) {
        result = {{"error", error.what()}};
      }
      send(JsonText({{"result", result}}, -1));
    });
    log_("control socket at " + control_->path());
  });
}

Snapshot Operations::Look(bool with_next_hops) {
  const std::lock_guard lock(looking_);
  snapshot_.Renew(node_);
  if (with_next_hops && snapshot_.all_respond()) snapshot_.RenewNextHops(node_);
  return snapshot_;
}

HttpServer::Response Operations::OnHttp(const HttpServer::Request& request) {
  if (request.path == "/metrics")
    return {200, "text/plain; version=0.0.4", MetricsText(node_, Look(true), draining_)};
  if (request.path != "/health") return {404, "text/plain", "There are /metrics and /health.\n"};
  if (!Look(false).all_respond()) return {503, "text/plain", "a worker does not respond\n"};
  return {draining_ ? 503 : 200, "text/plain", draining_ ? "draining\n" : "ok\n"};
}

Json Operations::Reload() {
  const std::lock_guard lock(reloading_);
  LoadedConfig loaded = load_();
  Json diagnostics = Json::array();
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    diagnostics.push_back(diagnostic.ToString());
    log_(diagnostic.ToString());
  }
  const std::string error = node_.Reconfigure(std::move(loaded.config));
  Json result = {{"reloaded", error.empty()}, {"diagnostics", diagnostics}};
  if (!error.empty()) result["error"] = error + "; the old configuration stays in force";
  log_(result.value("error", "reloaded"));
  return result;
}

}  // namespace bluelight
