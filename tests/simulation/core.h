// The rest of the core network: a registrar that accepts everyone, and the other party of calls to
// and from handsets.

#ifndef BLUELIGHT_TESTS_SIMULATION_CORE_H_
#define BLUELIGHT_TESTS_SIMULATION_CORE_H_

#include <map>
#include <set>

#include "tests/simulation/agent.h"
#include "tests/simulation/ledger.h"

namespace bluelight {

class SimulatedCore final : public SimulatedAgent {
 public:
  // `crowd` gets what is about no handset of the ledger. With `has_scscf`, our own S-CSCF is the
  // registrar, and calls go through it.
  SimulatedCore(Streams& streams, Ledger& ledger, Actor& crowd, bool has_scscf);

  // These do nothing unless the handset has been registered.
  void CallBack(size_t handset);
  void Call(size_t handset);

 private:
  struct Binding {
    int cseq = 0;
    std::string contact;
    std::string path;
  };

  void Receive(const Packet& packet) override;
  void OnRegister(const Packet& request, const Topic& topic);
  void OnInviteResponse(const std::string& response);
  void Invite(size_t handset, const std::string& kind, bool for_emergency);

  Ledger& ledger_;
  Actor& crowd_;
  Endpoint next_hop_;
  std::map<std::pair<size_t, bool>, Binding> bindings_;  // By handset, and whether for emergency.
  std::map<std::string, std::string> invites_;           // By Call-ID, as the next two.
  std::set<std::string> heard_;
  std::set<std::string> answered_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_CORE_H_
