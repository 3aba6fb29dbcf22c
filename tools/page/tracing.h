// Makes a ladder of what an offline node does with one request.

#ifndef BLUELIGHT_TOOLS_PAGE_TRACING_H_
#define BLUELIGHT_TOOLS_PAGE_TRACING_H_

#include <string>

#include "rules/core/reports.h"
#include "rules/load/node_config.h"
#include "rules/location/pidf.h"
#include "tools/page/ladder.h"

namespace bluelight {

class LadderTracer {
 public:
  explicit LadderTracer(const NodeConfig& config) : config_(config) {}

  void Begin(std::string title, const Message& request, const Endpoint& sender, const Flow& flow);
  void OnStep(std::string_view clause, std::string_view text) {
    steps_.push_back({std::string(clause), std::string(text)});
  }
  void OnDecision(const Decision& decision);
  void OnSent(const Flow& flow, std::string_view bytes);
  [[nodiscard]] const Ladder& ladder() const { return ladder_; }

 private:
  [[nodiscard]] size_t IndexOfRole(uint8_t listener);

  const NodeConfig& config_;
  Ladder ladder_;
  Endpoint caller_;
  std::array<std::string, kRoleCount> received_;  // The request, as each role has had it.
  std::vector<Step> steps_;                       // Since the last arrow that they explain.
  XmlReader xml_;
  PidfReader pidf_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_TRACING_H_
