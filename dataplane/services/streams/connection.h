// One TCP or TLS connection: its bytes in, cut into messages, and its messages waiting to go out.

#ifndef BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_H_
#define BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_H_

#include <array>
#include <list>
#include <string>

#include "dataplane/services/streams/in_flight.h"
#include "parser/stream_framer.h"
#include "rules/base/timer_wheel.h"

namespace bluelight {

// How much it would hurt to close a connection, least first.
enum class Rank : uint8_t { kUnproven, kOrdinary, kRegistered, kEmergency, kCore };

struct ByRank;
struct BySource;

struct Connection : Timer, Linked<ByRank>, Linked<BySource> {
  Connection(Channel its_channel, const Flow& its_flow)
      : channel(std::move(its_channel)), flow(its_flow) {}

  // An emergency message goes ahead of every ordinary one that has not begun.
  void Queue(OutgoingMessage message);
  // Writes until it is all out or the peer takes no more.
  [[nodiscard]] Channel::Status Flush(Time now);
  [[nodiscard]] size_t memory() const {
    return input.capacity() + queued_bytes + in_flight.bytes();
  }
  // Notes that this worker has used it, and must be told when it ends.
  void Involve(size_t worker, Priority priority) {
    workers[static_cast<size_t>(priority)] |= uint64_t{1} << worker;
  }

  Channel channel;
  Flow flow;
  std::optional<Priority> opened_for;  // Nothing if the peer opened it.
  Rank rank = Rank::kUnproven;
  bool established = false;
  bool closing = false;  // It takes no more messages, and stays only for our last responses.
  bool peer_ended = false;
  bool closed = false;
  bool carries_emergencies = false;
  std::array<uint64_t, 2> workers{};  // A bit for each, by priority.
  uint32_t events = 0;                // What epoll watches for.
  size_t accounted = 0;               // Its share of all connections' memory.

  std::string input;
  StreamFramer framer;
  size_t to_skip = 0;  // The rest of a message that was too large.

  std::list<OutgoingMessage> output;
  size_t queued_bytes = 0;
  size_t written = 0;  // Of the first message.
  bool first_begun = false;
  InFlight in_flight;

  Time born{};
  Time last_input{};
  Time registered_until{};
  Time input_begun = Time::max();   // When the unfinished message, or the closing, began.
  Time output_moved = Time::max();  // When the peer last took some of what waits.
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_SERVICES_STREAMS_CONNECTION_H_
