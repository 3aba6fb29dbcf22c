// A handset's way to the P-CSCF: its address or its ports at a NAT, and its connection.

#ifndef BLUELIGHT_TESTS_SIMULATION_PHONE_H_
#define BLUELIGHT_TESTS_SIMULATION_PHONE_H_

#include <optional>

#include "tests/simulation/access_network.h"
#include "tests/simulation/agent.h"
#include "tests/simulation/ledger.h"
#include "tests/simulation/subscriber.h"

namespace bluelight {

class Phone : public SimulatedAgent {
 public:
  Phone(Streams& streams, AccessNetwork& access, size_t its_index, SimulatedCall& its_call);

  // From wherever it is by then.
  void Send(Packet packet) override;
  [[nodiscard]] Packet ToPcscf(Transport transport, std::string bytes) const;
  // Without a branch.
  [[nodiscard]] std::string Via(Transport transport) const;
  [[nodiscard]] std::string ContactLine(const char* uri_parameters = "",
                                        const char* parameters = "") const;
  [[nodiscard]] std::string CallIdLine(const char* kind) const;
  [[nodiscard]] const IpAddress& public_address() const { return source_.address; }
  // How often it has found that it had moved.
  [[nodiscard]] uint64_t moves_noticed() const { return moves_noticed_; }

  using Actor::world;
  const size_t index;
  SimulatedCall& call;
  HandsetRecord& record = call.caller;
  const Profile& profile = record.profile;

 protected:
  // The NAT forgets its ports, and the handset finds out by a keep-alive.
  void Rebind();
  void SwitchOff();
  [[nodiscard]] bool IsFor(const Packet& packet) const;
  [[nodiscard]] uint64_t Place(Transport transport) const;
  // The P-CSCF may no longer know how to reach it.
  virtual void Recover() = 0;

 private:
  void NoticeMove(Duration after);
  void FreeStreamSource();

  [[nodiscard]] Endpoint NewSource(const Endpoint& home) override;
  void OnUndeliverable(const StreamMessage& outgoing) override;
  void OnStreamEnded(const Socket& socket) override;

  AccessNetwork& access_;
  Endpoint source_;  // Of its datagrams, as the network sees it.
  Endpoint sent_by_;
  std::string contact_host_;
  std::optional<Endpoint> stream_source_;  // At the NAT.
  uint64_t moves_noticed_ = 0;
  bool will_recover_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SIMULATION_PHONE_H_
