// What a connection's peer has not yet acknowledged, and how long it may take to do so. A write
// that succeeds proves nothing: the peer may be long gone.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_IN_FLIGHT_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_IN_FLIGHT_H_

#include <list>

#include "dataplane/services/streams/outgoing_message.h"
#include "dataplane/services/tls/channel.h"
#include "rules/base/time.h"

namespace bluelight {

class InFlight {
 public:
  // For TCP_USER_TIMEOUT: with an emergency message outstanding, and otherwise.
  struct Timeouts {
    Duration urgent{};
    Duration ordinary{};
  };

  void SetTimeouts(const Channel& channel, Timeouts timeouts);
  // Its handset is now reached elsewhere, so nothing is gained by waiting long.
  void OnOtherWay(const Channel& channel);

  // Takes the first of `output`, which has just been written.
  void Add(const Channel& channel, std::list<OutgoingMessage>& output, Time now);
  // Forgets what has been acknowledged.
  void Review(const Channel& channel, Time now);

  // Those that the peer had not acknowledged at the last `Review`, or that were written since.
  [[nodiscard]] std::list<OutgoingMessage>& responses_and_acks() { return responses_and_acks_; }
  [[nodiscard]] size_t bytes() const { return bytes_; }
  [[nodiscard]] Time next_review() const { return next_review_; }

 private:
  void Apply(const Channel& channel);

  Timeouts timeouts_;
  Duration applied_{};
  std::list<OutgoingMessage> responses_and_acks_;
  size_t bytes_ = 0;
  uint64_t urgent_ends_at_ = 0;  // 0 if no emergency message is outstanding.
  bool is_only_way_ = false;     // The last message has no other way to its peer.
  Time next_review_ = Time::max();
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_IN_FLIGHT_H_
