// Handsets that call for help, each at an address of its own.

#ifndef BLUELIGHT_TESTS_SIMULATION_HANDSETS_H_
#define BLUELIGHT_TESTS_SIMULATION_HANDSETS_H_

#include <deque>
#include <optional>

#include "tests/simulation/agent.h"
#include "tests/simulation/ledger.h"

namespace bluelight {

class Handsets final : public SimulatedAgent {
 public:
  Handsets(World& its_world, Ledger& ledger, const Endpoint& pcscf)
      : SimulatedAgent(its_world), ledger_(ledger), pcscf_(pcscf) {}

  // `padding` is the size of a header that makes the INVITE large.
  void Dial(size_t padding);

 private:
  struct Phone {
    Endpoint address;
    std::string invite;
    bool heard = false;
    bool wants_cancel = false;
    bool cancel_sent = false;
    std::set<std::string> done;  // The Vias of requests that have had a final response.
  };

  void Receive(const Packet& packet) override;
  void OnInviteResponse(size_t index, const std::string& response);
  void OnAnswer(size_t index, const std::string& response);
  void Cancel(size_t index);
  void Transact(size_t index, const Packet& request);
  [[nodiscard]] Packet Companion(const Phone& phone, const std::string& method,
                                 const std::string& to_from) const;

  Ledger& ledger_;
  Endpoint pcscf_;
  std::deque<Phone> phones_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_HANDSETS_H_
