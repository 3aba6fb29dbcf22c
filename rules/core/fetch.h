// How an engine has a document fetched over HTTP: a location by reference (RFC 6753), or a LoST
// response (RFC 5222). It asks through `Host::Fetch`, and the call waits for `Engine::OnFetched`,
// but no longer than its own deadline.

#ifndef BLUELIGHT_RULES_CORE_FETCH_H_
#define BLUELIGHT_RULES_CORE_FETCH_H_

#include <chrono>
#include <cstdint>
#include <string_view>

#include "rules/base/priority.h"

namespace bluelight {

// The views last until `Host::Fetch` returns.
struct FetchRequest {
  uint64_t id = 0;  // To be given back with the response. No other fetch has it.
  // The configuration allows this URL. A redirection from it has not been checked.
  std::string_view url;
  // Set only for a host that `DiscoversLost`: the name of a LoST server, whose URL is to be looked
  // up in the DNS (RFC 5222 4). `url` then serves if that gives none that is allowed, or is empty.
  std::string_view lost_name;
  bool needs_tls = false;  // For the URL of `lost_name`.
  std::string_view accept;
  std::string_view content_type;
  std::string_view body;     // To be sent with POST.
  bool get_will_do = false;  // Try GET if the server refuses POST.
  std::chrono::nanoseconds timeout{};
  Priority priority = Priority::kEmergency;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_FETCH_H_
