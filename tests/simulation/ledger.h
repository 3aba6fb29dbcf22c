// What has happened to each handset, and to its one emergency call.

#ifndef BLUELIGHT_TESTS_SIMULATION_LEDGER_H_
#define BLUELIGHT_TESTS_SIMULATION_LEDGER_H_

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tests/simulation/profile.h"
#include "tests/simulation/whereabouts.h"
#include "tests/simulation/world.h"

namespace bluelight {

// One INVITE as a PSAP has had it.
struct PsapDialog {
  Actor* psap;
  std::string tag;
  std::string reference;
  Time arrived;
  std::string positions;  // All that its body and its links gave, each ending in a semicolon.
  bool refused = false;
  std::optional<Time> stopped_ringing;
  std::optional<Time> answered;
  bool acknowledged = false;
  std::optional<Time> hung_up;  // When the PSAP itself sent BYE.
  std::optional<Time> ended;
};

// One INVITE of an emergency call, from a role to its target.
struct Attempt {
  Endpoint from;
  Endpoint to;
  Time sent;
  bool by_udp = false;  // At any time.
  bool arrived = false;
};

// A request that has shown the P-CSCF where the handset is.
struct Proof {
  Time sent;
  Time confirmed;
  Time expires = Time::max();
};

// The identity in one INVITE that the P-CSCF has sent for a handset.
struct Assertion {
  Time time;
  bool is_emergency;
  std::optional<size_t> user;
};

struct Callback {
  Time sent;
  bool by_emergency_registration;
  bool rang = false;
};

// A request with the token and tags of another's dialog, which the P-CSCF has passed on.
struct Replay {
  Time time;
  size_t victim;
  bool from_same_address;
};

struct HandsetRecord {
  [[nodiscard]] size_t MovesBetween(Time from, Time to) const {
    return std::distance(moves.lower_bound(from), moves.upper_bound(std::max(from, to)));
  }

  Profile profile;
  std::set<Time> moves;        // It has lost a connection, or its port at the NAT.
  std::vector<Time> oustings;  // Another has registered at a place that it once had.
  std::optional<Time> left;    // It has begun to de-register, or is switched off.
  std::vector<Proof> registrations;
  std::vector<Proof> emergency_registrations;
  std::vector<Assertion> assertions;
  // Those who were registered at a place that it then sent from, before anything told the node.
  std::set<size_t> predecessors;
  std::optional<Callback> callback;
  // The places where requests for it went while the node could believe it there, and those where
  // they rang another handset.
  std::set<uint64_t> sought_at;
  std::set<uint64_t> rang_another_at;
  std::vector<Replay> replays;
  bool was_impersonated = false;   // By a replay.
  std::set<std::string> breaches;  // What no fault excuses.
};

struct SimulatedCall {
  HandsetRecord caller;
  Time dialled;
  bool is_north;  // By its cell.
  Whereabouts whereabouts;
  std::optional<Time> abandoned;  // By a caller who has waited for long enough.

  int status = 0;  // The first final one.
  std::optional<Time> concluded;
  std::set<std::string> answers;  // The To tags of the 2xx.
  std::vector<Proof> refreshes;   // The INVITE, and each UPDATE after a move.
  std::optional<Time> hung_up;    // When the caller sent BYE.
  std::optional<Time> ended;
  std::deque<PsapDialog> psap_dialogs;
  std::map<std::string, Attempt> attempts;  // By branch.
};

// A call's index is its handset's, and is in its Call-ID.
using Ledger = std::deque<SimulatedCall>;

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_LEDGER_H_
