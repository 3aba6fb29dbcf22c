// Ordinary traffic, and the core that takes it. It is there to use up one pool.

#ifndef BLUELIGHT_TESTS_SIMULATION_CROWD_H_
#define BLUELIGHT_TESTS_SIMULATION_CROWD_H_

#include <string>

#include "tests/simulation/world.h"

namespace bluelight {

enum class Pressure : uint8_t {
  kNone,
  kTransactions,
  kMessageBytes,
  kRegistrations,
  kCalls,
  kSubscriptions,
  kNumbers,
  kEmergencyRecords,
  kCount
};

class Crowd final : public Actor {
 public:
  Crowd(World& its_world, Pressure pressure) : Actor(its_world), pressure_(pressure) {}

  // A request every so often, until then.
  void Press(Time until);

 private:
  void Receive(const Packet& packet) override;
  void Send(const Endpoint& from, const Endpoint& to, const std::string& method,
            const std::string& headers = "");

  Pressure pressure_;
  uint64_t sent_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_CROWD_H_
