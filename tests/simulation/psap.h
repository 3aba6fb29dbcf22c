// A PSAP that answers, refuses, queues or only says 100 Trying, by chance.

#ifndef BLUELIGHT_TESTS_SIMULATION_PSAP_H_
#define BLUELIGHT_TESTS_SIMULATION_PSAP_H_

#include <map>

#include "tests/simulation/agent.h"
#include "tests/simulation/ledger.h"

namespace bluelight {

class SimulatedPsap final : public SimulatedAgent {
 public:
  // The default PSAP is never so slow that timer B would end the call.
  SimulatedPsap(Streams& streams, Ledger& ledger, const Endpoint& address, bool is_default);

  // `uri_parameters` are for its Contact.
  void AcceptStreams(const std::string& uri_parameters);

  // What the LRF serves under the secret of a URL.
  std::function<std::string(const std::string& secret)> dereference;

 private:
  struct Incoming {
    PsapDialog* at_psap;
    Packet invite;
    std::string last_response;
    std::string refused_bye;  // Its CSeq.
  };

  void Receive(const Packet& packet) override;
  void Restart() override;
  [[nodiscard]] std::string PositionsIn(const std::string& invite) const;
  void OnInvite(const Packet& invite);
  void OnBye(const Packet& bye, Incoming& incoming);
  void Respond(Incoming& incoming, int status);
  void Ring(Incoming& incoming, int times);
  void HangUp(Incoming& incoming);

  Ledger& ledger_;
  Endpoint address_;
  bool is_default_;
  std::string uri_parameters_;
  std::deque<Incoming> all_;
  std::map<std::string, Incoming*> by_branch_;
  std::map<std::string, Incoming*> by_tag_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_PSAP_H_
