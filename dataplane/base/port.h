// What a worker needs from a driver: datagrams in and out.

#ifndef BLUELIGHT_DATAPLANE_BASE_PORT_H_
#define BLUELIGHT_DATAPLANE_BASE_PORT_H_

#include <deque>
#include <string_view>

#include "rules/base/counters.h"
#include "rules/base/endpoint.h"
#include "rules/base/priority.h"
#include "rules/base/time.h"

namespace bluelight {

struct KernelLink;

// CS5, the class of signalling (RFC 4594). We set it on the TCP connections of emergency calls, so
// that a DPDK port can tell which of the kernel's packets are urgent.
inline constexpr uint8_t kUrgentTrafficClass = 0xA0;

class Receiver {
 public:
  virtual ~Receiver() = default;

  // Called before a datagram's checksum is verified. True if it has been shed, and counted.
  [[nodiscard]] virtual bool Sheds(std::string_view /*datagram*/, const Flow& /*flow*/) {
    return false;
  }
  // The bytes last until it returns. It may send on the port meanwhile.
  virtual void Deliver(std::string_view datagram, const Flow& flow) = 0;
  // How urgent a datagram is, from its first fragment.
  [[nodiscard]] virtual Priority Classify(std::string_view beginning, const Flow& flow) = 0;
};

// One worker's share of the network. Only that worker calls it.
class Port {
 public:
  static constexpr size_t kBurst = 32;

  virtual ~Port() = default;

  // How many ordinary messages to serve between two polls. An emergency may wait behind that many.
  [[nodiscard]] virtual size_t batch() const { return 4; }

  // Takes in one burst. Returns its size: `kBurst` or more means that others may be waiting.
  virtual size_t Receive(Receiver& receiver, Time now) = 0;

  // As `Host::Reserve` and `Host::Commit`. What is committed leaves at the next `Flush`, emergency
  // messages first.
  [[nodiscard]] virtual char* Reserve(const Flow& flow, size_t size, Priority priority) = 0;
  virtual void Commit() = 0;
  virtual void Flush() = 0;

  // Called when there is nothing to do. Returns at once, or at the latest when a datagram comes,
  // `wakeup` is readable or `longest` has passed.
  virtual void Wait(int wakeup, Duration longest) = 0;
};

class Driver {
 public:
  virtual ~Driver() = default;

  [[nodiscard]] virtual Port& port(size_t worker) = 0;
  // Null unless TCP has to be passed between the port and the kernel.
  [[nodiscard]] virtual KernelLink* kernel_link() { return nullptr; }
  // How many packets the kernel or the port dropped before we could see them. Any thread may ask.
  [[nodiscard]] virtual uint64_t Lost(Counter counter) const = 0;
};

// One set for each worker, shared by its port and its engine.
using WorkerCounters = std::deque<Counters>;

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_BASE_PORT_H_
