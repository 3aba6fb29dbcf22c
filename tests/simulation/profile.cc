#include "tests/simulation/profile.h"

#include <array>

namespace bluelight {
namespace {

constexpr std::array kEmergencyUris = {"urn:service:sos", "tel:112;phone-context=op.example"};
constexpr std::array kWrappedUrns = {"urn:service:sos@op.example", "sip:urn:service:sos",
                                     "sip:urn:service:sos@op.example"};
constexpr std::array kHabits = {
    "Require: sec-agree\r\nProxy-Require: sec-agree\r\n"
    "Security-Verify: ipsec-3gpp;alg=hmac-sha-1-96;spi-c=1;spi-s=2;port-c=6100;port-s=6101\r\n",
    "Proxy-Require: x-vendor\r\n"};

}  // namespace

Profile Profile::Draw(World& world, bool has_streams) {
  Profile profile;
  if (world.Chance(50)) {
    profile.nat = world.Chance(75) ? 1 : 2;
    profile.private_host = world.Chance(75) ? "192.168.1.2" : "192.168.1.3";
  }
  if (has_streams && world.Chance(50)) {
    profile.calls_by = Transport::kTcp;
    // The others use TCP only for the size of an INVITE (RFC 3261 18.1.1).
    if (world.Chance(60)) profile.registers_by = Transport::kTcp;
  }
  profile.listens = has_streams && profile.nat == 0 && world.Chance(70);
  profile.registers = world.Chance(50);
  profile.registers_for_emergency = world.Chance(20);
  profile.has_instance = world.Chance(70);
  profile.uses_outbound = profile.has_instance && world.Chance(30);
  profile.waits = profile.listens && !profile.uses_outbound && world.Chance(50);
  profile.shows_identity = world.Chance(70);

  profile.asks_rport = world.Chance(75);
  profile.has_from_tag = world.Chance(95);
  profile.emergency_uri = world.Chance(5) ? world.OneOf(kWrappedUrns) : world.OneOf(kEmergencyUris);
  if (world.Chance(10)) profile.habits = world.OneOf(kHabits);
  profile.lies = world.Chance(15);
  return profile;
}

}  // namespace bluelight
