// Sees all that the nodes receive and send, and writes into the ledger what no peer could tell:
// with which priority it went, and what the P-CSCF could know of who is where.

#ifndef BLUELIGHT_TESTS_SIMULATION_OBSERVER_H_
#define BLUELIGHT_TESTS_SIMULATION_OBSERVER_H_

#include <map>
#include <set>

#include "rules/base/priority.h"
#include "tests/simulation/ledger.h"
#include "tests/simulation/sip_text.h"

namespace bluelight {

// A server has had this INVITE.
void NoteArrival(Ledger& ledger, const std::string& invite);

class Observer {
 public:
  Observer(World& world, Ledger& ledger) : world_(world), ledger_(ledger) {}

  void OnReceived(const Packet& packet);
  void OnSent(const Packet& packet, Priority priority);

 private:
  void WatchBoundary(const Packet& packet, const Topic& topic, Priority priority);
  void OnInviteSent(const Packet& packet, const Topic& topic);
  void OnRegistered(const Packet& response, size_t handset);
  void OnReplayPassed(const std::string& message, size_t victim);
  [[nodiscard]] bool MayBeBelievedAt(size_t handset, uint64_t place);

  World& world_;
  Ledger& ledger_;
  // Those who have sent from a place, since the last who registered there.
  absl::flat_hash_map<uint64_t, std::set<size_t>> seen_at_;
  absl::flat_hash_map<size_t, Time> registered_until_;
  // Where each REGISTER came from first, by its branch.
  absl::flat_hash_map<std::string, uint64_t> registering_at_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_OBSERVER_H_
