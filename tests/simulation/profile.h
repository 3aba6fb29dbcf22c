// What kind of handset it is.

#ifndef BLUELIGHT_TESTS_SIMULATION_PROFILE_H_
#define BLUELIGHT_TESTS_SIMULATION_PROFILE_H_

#include <string>

#include "tests/simulation/world.h"

namespace bluelight {

struct Profile {
  [[nodiscard]] static Profile Draw(World& world, bool has_streams);

  // Whether it can be known from another port or transport of its address.
  [[nodiscard]] bool proves_itself() const { return has_instance && shows_identity; }

  int nat = 0;               // Which one it is behind, or 0.
  std::string private_host;  // Most behind a NAT have the same.
  Transport registers_by = Transport::kUdp;
  Transport calls_by = Transport::kUdp;
  bool listens = false;  // For connections. Behind a NAT none arrives.
  bool waits = false;    // For the P-CSCF to connect again, when its connection has failed.

  bool registers = false;
  bool registers_for_emergency = false;
  bool uses_outbound = false;
  bool has_instance = false;
  bool shows_identity = false;  // In an emergency call.

  bool asks_rport = true;
  bool has_from_tag = true;
  std::string emergency_uri;
  std::string habits;  // Header lines in the requests of its emergency call.

  bool lies = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_PROFILE_H_
