// What the simulated handsets, PSAPs and core have in common: sending, and sending again.

#ifndef BLUELIGHT_TESTS_SIMULATION_AGENT_H_
#define BLUELIGHT_TESTS_SIMULATION_AGENT_H_

#include <map>
#include <string>

#include "tests/simulation/sip_text.h"
#include "tests/simulation/stream_host.h"

namespace bluelight {

class SimulatedAgent : public StreamHost {
 public:
  // It gets an empty text if no final response has come in time.
  using OnFinal = std::function<void(const std::string& response)>;

  using StreamHost::StreamHost;

  virtual void Send(Packet packet);
  void Reply(const Packet& request, std::string response);
  // Sends it now and by timer A or E, for as long as `wanted` holds, and at most for 32 seconds. On
  // a stream only a 2xx is repeated, and the rest if a connection has failed meanwhile.
  void Repeat(Packet packet, std::function<bool()> wanted);
  // A client transaction of any method but INVITE.
  void Transact(Packet request, OnFinal on_final = [](const std::string& /*response*/) {});

 protected:
  // Passes a response to its transaction.
  void Conclude(const std::string& response);

  void OnUndeliverable(const StreamMessage& /*outgoing*/) override { ++stream_failures_; }
  void OnStreamEnded(const Socket& /*socket*/) override { ++stream_failures_; }

 private:
  struct Repetition {
    Packet packet;
    std::function<bool()> wanted;
    Time ends;
    Duration interval = 500ms;
    uint64_t stream_failures;
  };

  void RepeatLater(const std::shared_ptr<Repetition>& repetition);

  std::map<std::string, OnFinal> transactions_;  // By branch.
  uint64_t stream_failures_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_AGENT_H_
