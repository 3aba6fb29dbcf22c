// How the load generator reaches a node: from any of many addresses, over sockets or a DPDK port.

#ifndef BLUELIGHT_BENCH_LOAD_WIRE_H_
#define BLUELIGHT_BENCH_LOAD_WIRE_H_

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "rules/base/bytes.h"
#include "rules/base/endpoint.h"

namespace bluelight {

// The ports that the generator sends from. Emergency calls have their own, so that it cannot lose
// one itself.
inline constexpr uint16_t kHandsetPort = 6060;
inline constexpr uint16_t kCallerPort = 6062;
inline constexpr uint16_t kFlooderPort = 6064;
inline constexpr uint16_t kRegistrarPort = 6070;
inline constexpr uint16_t kAnsweringPort = 6072;
inline constexpr std::array kLoadPorts = {kAnsweringPort, kCallerPort, kRegistrarPort, kHandsetPort,
                                          kFlooderPort};

class LoadWire {
 public:
  using Taker =
      std::function<void(const Endpoint& from, const Endpoint& to, std::string_view datagram)>;

  virtual ~LoadWire() = default;

  // Room for a datagram, which is queued by `Commit` and leaves at the next `Flush`. What the port
  // or the kernel will not take is lost, as it would be on a cable.
  [[nodiscard]] virtual char* Reserve(const Endpoint& from, const Endpoint& to, size_t size) = 0;
  virtual void Commit() = 0;
  virtual void Flush() = 0;
  // The first piece of a datagram whose other pieces never come.
  virtual void SendFragment(const Endpoint& from, const Endpoint& to,
                            std::string_view beginning) = 0;

  // Takes in a bounded number of datagrams. `take` may send.
  virtual void Poll(const Taker& take) = 0;

  // How many frames of emergency calls the port itself has had no room for. The node never saw
  // them.
  [[nodiscard]] virtual uint64_t unsent_call_frames() const { return 0; }

  void Send(const Endpoint& from, const Endpoint& to, std::string_view datagram) {
    CopyBytes(datagram, Reserve(from, to, datagram.size()));
    Commit();
  }
};

// These throw if they cannot start. All addresses are IPv4.

// It sends from any address of this host, and from these ports.
[[nodiscard]] std::unique_ptr<LoadWire> OpenSocketsWire(std::span<const uint16_t> ports);
// `device` is as `dataplane.dpdk.port`. It answers ARP for every address but the node's.
[[nodiscard]] std::unique_ptr<LoadWire> OpenPortWire(const std::string& device,
                                                     const IpAddress& own, const IpAddress& node);
// For the far end of a `RingWire`.
[[nodiscard]] std::unique_ptr<LoadWire> AdoptPortWire(uint16_t port, const IpAddress& own,
                                                      const IpAddress& node);

}  // namespace bluelight

#endif  // BLUELIGHT_BENCH_LOAD_WIRE_H_
