// A fetch on its way from a worker to the control thread.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_FETCH_ORDER_H_
#define BLUELIGHT_DATAPLANE_QUEUES_FETCH_ORDER_H_

#include <string>

#include "parser/writer.h"
#include "rules/base/time.h"
#include "rules/core/fetch.h"

namespace bluelight {

// A `FetchRequest` that owns its texts, and can be queued between threads.
struct FetchOrder {
  static void Pack(const FetchRequest& request, Writer& out);
  [[nodiscard]] static FetchOrder Unpack(std::string_view bytes);

  uint64_t id = 0;
  Duration timeout{};
  bool get_will_do = false;
  bool needs_tls = false;
  Priority priority = Priority::kEmergency;
  std::string url;
  std::string lost_name;
  std::string accept;
  std::string content_type;
  std::string body;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_FETCH_ORDER_H_
