// What the handsets and the PSAPs have seen of each emergency call.

#ifndef BLUELIGHT_TESTS_SIMULATION_LEDGER_H_
#define BLUELIGHT_TESTS_SIMULATION_LEDGER_H_

#include <deque>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tests/simulation/world.h"

namespace bluelight {

// One INVITE as a PSAP has had it.
struct PsapLeg {
  Actor* psap;
  std::string tag;
  std::string reference;
  Time arrived;
  bool refused = false;
  std::optional<Time> stopped_ringing;
  std::optional<Time> answered;
  bool acknowledged = false;
  std::optional<Time> hung_up;  // When the PSAP itself sent BYE.
  std::optional<Time> ended;
};

struct SimulatedCall {
  Time dialled;
  bool is_north;                  // By its cell.
  std::optional<Time> abandoned;  // By a caller who has waited for long enough.

  int status = 0;  // The first final one.
  std::optional<Time> concluded;
  std::set<std::string> answers;  // The To tags of the 2xx.
  std::optional<Time> hung_up;    // When the caller sent BYE.
  std::optional<Time> ended;
  bool saw_charging = false;
  std::deque<PsapLeg> legs;
};

// A call's index is in its Call-ID.
using Ledger = std::deque<SimulatedCall>;

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_LEDGER_H_
