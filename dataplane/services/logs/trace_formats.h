// A traced message as a pcapng block, and as a packet of HEP version 3.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACE_FORMATS_H_
#define BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACE_FORMATS_H_

#include <chrono>
#include <string>

#include "rules/base/endpoint.h"

namespace bluelight {

struct TracedMessage {
  Endpoint source;
  Endpoint destination;
  Transport transport;
  std::chrono::microseconds time;  // Since 1970.
  std::string_view bytes;
};

// What a file begins with: a section, and one Ethernet interface.
[[nodiscard]] std::string PcapngHeader();

// Every message becomes one UDP datagram, so that it can be read without the rest of its stream. A
// comment names another transport.
void AppendPcapngPacket(std::string& out, const TracedMessage& message);

[[nodiscard]] std::string HepPacket(const TracedMessage& message, uint32_t agent);

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_LOGS_TRACE_FORMATS_H_
