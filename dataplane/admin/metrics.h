// A node's figures in the text format of Prometheus.

#ifndef BLUELIGHT_DATAPLANE_ADMIN_METRICS_H_
#define BLUELIGHT_DATAPLANE_ADMIN_METRICS_H_

#include <string>

#include "dataplane/admin/snapshot.h"

namespace bluelight {

[[nodiscard]] std::string MetricsText(const Node& node, const Snapshot& snapshot, bool draining);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_ADMIN_METRICS_H_
