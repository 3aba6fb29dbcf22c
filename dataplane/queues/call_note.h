// What a worker tells the call log about one event of an emergency call.

#ifndef BLUELIGHT_DATAPLANE_QUEUES_CALL_NOTE_H_
#define BLUELIGHT_DATAPLANE_QUEUES_CALL_NOTE_H_

#include <array>
#include <optional>
#include <string_view>

#include "rules/core/reports.h"

namespace bluelight {

// In the queue, its `Texts` follow it, as `Pack` writes them.
struct CallNote {
  enum class Kind : uint8_t { kDecision, kChange, kOutcome };

  // Each is empty unless the event has it.
  struct Texts {
    std::string_view call_id;
    std::string_view from_tag;
    std::string_view method;
    std::string_view service;
    std::string_view next_hop;
    std::string_view located_by;
    std::string_view charging;  // The value of P-Charging-Vector.
    std::string_view identity;  // The caller's URI.
    std::string_view passed_over;
  };

  Kind kind = Kind::kDecision;
  RoleKind role = RoleKind::kPcscf;
  CallState state = CallState::kTrying;
  bool to_psap = false;
  uint16_t status = 0;
  uint64_t transaction = 0;
  std::optional<std::array<double, 2>> position;
  uint32_t cseq = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_QUEUES_CALL_NOTE_H_
