// A handset's life: it may register, calls for help, may be called back, and leaves.

#ifndef BLUELIGHT_TESTS_SIMULATION_HANDSET_H_
#define BLUELIGHT_TESTS_SIMULATION_HANDSET_H_

#include <optional>
#include <set>

#include "tests/simulation/caller.h"
#include "tests/simulation/core.h"
#include "tests/simulation/liar.h"
#include "tests/simulation/registrant.h"

namespace bluelight {

// What all handsets share.
struct Neighbourhood {
  Streams& streams;
  Ledger& ledger;
  SimulatedCore& core;
  AccessNetwork access{streams.world};
  Overheard overheard;
};

class Handset final : public Phone {
 public:
  // It is the handset of the ledger's last call.
  explicit Handset(Neighbourhood& around);

  // `padding` is the size of a header that makes its INVITE large.
  void SwitchOn(size_t padding);

 private:
  void Send(Packet packet) override;
  void Receive(const Packet& packet) override;
  void Recover() override;
  void OnInvite(const Packet& invite, const Topic& topic);
  void OnCallOver();
  void Leave();

  Neighbourhood& around_;
  Registrant registration_{*this, false};
  Registrant emergency_registration_{*this, true};
  Caller caller_{*this};
  std::optional<Liar> liar_;
  std::set<std::string> invited_;  // The kinds of call that have come for it.
  std::set<std::string> acknowledged_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_HANDSET_H_
