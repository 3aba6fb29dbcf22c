#include "dataplane/services/streams/connection.h"

#include <algorithm>

namespace bluelight {

void Connection::Queue(OutgoingMessage message) {
  queued_bytes += message.bytes.size();
  auto place = output.end();
  if (message.priority == Priority::kEmergency) {
    place = std::ranges::find(std::next(output.begin(), first_begun ? 1 : 0), place,
                              Priority::kOrdinary, &OutgoingMessage::priority);
  }
  output.insert(place, std::move(message));
}

Channel::Status Connection::Flush(Time now) {
  output_moved = std::min(output_moved, now);
  while (!output.empty()) {
    const std::string& bytes = output.front().bytes;
    const Channel::Result result = channel.Write(std::string_view(bytes).substr(written));
    first_begun = true;
    if (result.status != Channel::Status::kDone) return result.status;
    output_moved = now;
    written += result.bytes;
    if (written < bytes.size()) continue;
    queued_bytes -= std::exchange(written, 0);
    first_begun = false;
    in_flight.Add(channel, output, now);
  }
  output_moved = Time::max();
  return Channel::Status::kDone;
}

}  // namespace bluelight
