// How an engine has a document fetched over HTTP: a location by reference (RFC 6753), or a LoST
// response (RFC 5222). It asks through `Host::Fetch`, and the call waits for `Engine::OnFetched`,
// but no longer than its own deadline.

#ifndef BLUELIGHT_RULES_CORE_FETCH_H_
#define BLUELIGHT_RULES_CORE_FETCH_H_

#include <chrono>
#include <cstdint>
#include <string_view>

namespace bluelight {

// The views last until `Host::Fetch` returns.
struct FetchRequest {
  uint64_t id = 0;  // To be given back with the response.
  // The configuration allows this URL. A redirection from it has not been checked.
  std::string_view url;
  std::string_view accept;
  std::string_view content_type;
  std::string_view body;     // To be sent with POST.
  bool get_will_do = false;  // Try GET if the server refuses POST.
  std::chrono::nanoseconds timeout{};
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_FETCH_H_
