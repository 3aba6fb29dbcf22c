// A DPDK ring port with us at the far end of its cable: for replaying captures and for benchmarks.
//
//   RingWire wire(config);
//   Worker worker(config, identity, wire.port(0), inboxes, wire.counters(0));
//   wire.Send(handset, pcscf, invite);
//   while (worker.Poll(now)) {}
//   wire.Collect([](Octets frame) { ... });

#ifndef BLUELIGHT_DATAPLANE_DRIVERS_DPDK_RING_WIRE_H_
#define BLUELIGHT_DATAPLANE_DRIVERS_DPDK_RING_WIRE_H_

#include <functional>
#include <memory>

#include "dataplane/base/port.h"
#include "dataplane/net/wire.h"
#include "rules/load/node_config.h"

namespace bluelight {

class RingWire {
 public:
  // How many frames can be on their way in each direction of each queue.
  static constexpr size_t kCapacity = 4095;

  // Starts EAL without huge pages. Throws `StartError`.
  explicit RingWire(const NodeConfig& config, size_t queues = 1);
  RingWire(const RingWire&) = delete;
  RingWire& operator=(const RingWire&) = delete;
  ~RingWire();

  // The node's end.
  [[nodiscard]] Port& port(size_t queue);
  [[nodiscard]] Counters& counters(size_t queue);

  // Our end as a port of its own, for a program on another core. Use it or the two below, not both.
  [[nodiscard]] uint16_t OpenFarEnd();

  // Our end. Sends a datagram, in fragments if it is over the MTU. False if the ring is full.
  bool Send(const Endpoint& from, const Endpoint& to, std::string_view payload, size_t queue = 0);
  // Returns how many frames the node had sent.
  size_t Collect(const std::function<void(Octets frame)>& take, size_t queue = 0);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_DRIVERS_DPDK_RING_WIRE_H_
