// Asks the configured next hops with OPTIONS whether they live. A dead one is tried last.

#ifndef BLUELIGHT_RULES_TRANSACTION_PROBER_H_
#define BLUELIGHT_RULES_TRANSACTION_PROBER_H_

#include <vector>

#include "rules/transaction/agent.h"
#include "rules/transaction/destinations.h"

namespace bluelight {

class Prober {
 public:
  Prober(Context& context, TransactionTable& table, Destinations& destinations, ClientSide& client,
         Agent& agent);

  // Any response shows that a server lives, except a 503 to a probe.
  void OnResponse(const ClientTransaction& client, uint16_t status);
  // A request to that server has timed out or could not be delivered.
  void OnFailure(const Flow& flow, bool was_probe);

  // Begins again with the next hops of the present configuration.
  void WatchConfigured();

  // The first call sets the schedule going.
  void RunTimers();
  [[nodiscard]] Time NextDeadline() const { return started_ ? timers_.NextDeadline() : Time(); }

 private:
  struct Watch : Timer {
    const NextHop* hop = nullptr;
  };

  void ProbeServersOf(const NextHop& hop);
  void Probe(const Flow& flow, std::string_view uri);

  Context& context_;
  TransactionTable& table_;
  Destinations& destinations_;
  ClientSide& client_;
  Agent& agent_;
  std::vector<Watch> watches_;
  TimerWheel timers_;
  bool started_;
  uint64_t probes_ = 0;
  std::string probe_prefix_ = ProbeCallIdPrefix(context_.identity);
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_TRANSACTION_PROBER_H_
