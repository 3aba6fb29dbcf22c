// How an engine has the names of next hops looked up (RFC 3263). It asks through `Host::Resolve`,
// keeps the answers, and asks again when they grow old.

#ifndef BLUELIGHT_RULES_CORE_NAMES_H_
#define BLUELIGHT_RULES_CORE_NAMES_H_

#include <array>
#include <chrono>
#include <optional>
#include <string_view>

#include "rules/base/endpoint.h"
#include "rules/sip/next_hop.h"

namespace bluelight {

// `NameQuery` and `NameAnswer` are plain bytes, so they can be queued between threads as they are.

struct NameQuery {
  [[nodiscard]] std::string_view name() const { return host.data(); }

  uint64_t key = 0;                               // To be given back in the answer.
  std::array<char, kLongestHostName + 1> host{};  // Ends with a NUL.
  uint16_t port = 0;                              // If it is not 0, only addresses are looked up.
  std::optional<Transport> transport;
};

struct NameAnswer {
  static constexpr size_t kMaxServers = 8;

  struct Server {
    Endpoint endpoint;
    Transport transport = Transport::kUdp;
    uint16_t priority = 0;  // This and `weight` are as in an SRV record.
    uint16_t weight = 0;
  };

  uint64_t key = 0;
  std::chrono::seconds time_to_live{};
  // False if a part of the lookup failed, so that it is to be repeated soon. The host has put that
  // part's last good records in. An earlier answer stays in force only if there are no servers.
  bool complete = true;
  size_t count = 0;
  std::array<Server, kMaxServers> servers;  // The lowest priority first.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_CORE_NAMES_H_
