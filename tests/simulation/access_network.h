// Gives handsets their addresses, and their ports at the NATs. What one frees, another may get.

#ifndef BLUELIGHT_TESTS_SIMULATION_ACCESS_NETWORK_H_
#define BLUELIGHT_TESTS_SIMULATION_ACCESS_NETWORK_H_

#include <deque>
#include <map>

#include "tests/simulation/world.h"

namespace bluelight {

// Where a handset is, as far as the network can see: its flow at a NAT, and else its address.
[[nodiscard]] uint64_t PlaceOf(const Endpoint& source, Transport transport);

class AccessNetwork {
 public:
  explicit AccessNetwork(World& world) : world_(world) {}

  // A port of that NAT, or for 0 an address.
  [[nodiscard]] Endpoint Lease(int nat, Transport transport);
  void Free(int nat, Transport transport, const Endpoint& endpoint);

 private:
  struct Stock {
    std::deque<std::pair<Time, Endpoint>> freed;
    unsigned made = 0;
  };

  World& world_;
  std::map<std::pair<int, Transport>, Stock> stocks_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_ACCESS_NETWORK_H_
