// A message on its way to a connection.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_OUTGOING_MESSAGE_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_OUTGOING_MESSAGE_H_

#include <string>

#include "rules/base/endpoint.h"
#include "rules/base/priority.h"

namespace bluelight {

struct OutgoingMessage {
  [[nodiscard]] bool is_pong() const { return bytes == "\r\n"; }
  [[nodiscard]] bool is_response() const { return bytes.starts_with("SIP/"); }
  // No transaction waits for a response to these, so none would send them again if they were lost.
  [[nodiscard]] bool is_response_or_ack() const {
    return is_response() || bytes.starts_with("ACK ");
  }

  std::string bytes;
  Flow flow;  // As the engine gave it.
  Priority priority = Priority::kOrdinary;
  size_t worker = 0;
  bool is_retry = false;
  uint64_t ends_at = 0;  // Once written: `Channel::sent` after its last byte.
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_OUTGOING_MESSAGE_H_
