#include <netinet/in.h>

#include "dataplane/base/socket_address.h"
#include "dataplane/services/streams/stream_server.h"

namespace bluelight {

// One read at a time, so that a busy connection shares the thread with the others. The buffer
// holds a whole TLS record, so OpenSSL keeps nothing back that epoll would not report.
Channel::Status StreamServer::Receive(Connection& connection) {
  if (connection.peer_ended) return Channel::Status::kEnded;
  const Channel::Result result = connection.channel.Read(read_buffer_);
  // What comes after lost framing is read and dropped: closing on unread bytes would reset the
  // connection, and could destroy our last answer.
  if (result.status != Channel::Status::kDone || connection.closing) return result.status;

  connection.last_input = now_;
  std::string_view fresh(read_buffer_.data(), result.bytes);
  const size_t skipped = std::min(connection.to_skip, fresh.size());
  connection.to_skip -= skipped;
  fresh.remove_prefix(skipped);

  const bool continues = !connection.input.empty();
  const std::string_view bytes = continues ? connection.input.append(fresh) : fresh;
  const size_t used = CutMessages(connection, bytes);
  if (used != 0 || !continues) {
    connection.input = std::string(bytes.substr(used));
    if (connection.input.empty()) connection.input.shrink_to_fit();
    if (used != 0) connection.input_begun = Time::max();
  }
  const bool unfinished = (!connection.input.empty() && connection.input != "\r") ||
                          connection.to_skip != 0 || connection.closing;
  connection.input_begun = unfinished ? std::min(connection.input_begun, now_) : Time::max();
  return result.status;
}

// Returns how many of the bytes it is done with.
size_t StreamServer::CutMessages(Connection& connection, std::string_view bytes) {
  for (size_t used = 0; true;) {
    const std::string_view rest = bytes.substr(used);
    const Frame frame = connection.framer.Next(rest, message_);
    used += frame.size;
    if (frame.kind == FrameKind::kIncomplete) return used;
    // One answer at a time is enough for a peer that pings faster than it reads.
    if (frame.kind == FrameKind::kPing && connection.output.empty()) connection.Queue({"\r\n"});
    if (frame.kind == FrameKind::kMessage) Deliver(connection);
    if (frame.kind != FrameKind::kLost) continue;

    // The engine finds the same error, and answers if it can.
    Deliver(connection);
    const size_t size =
        message_.fatal_error().reason == ErrorReason::kTooLarge ? message_.announced_size() : 0;
    if (size == 0) {
      counters_.Add(Counter::kConnectionLostFraming);
      BeginClosing(connection);
      return bytes.size();
    }
    connection.framer = {};
    connection.to_skip = size - std::min(size, rest.size());
    used += std::min(size, rest.size());
  }
}

void StreamServer::Deliver(Connection& connection) {
  Triage triage = TriageMessage(*config_, signer_, message_, connection.flow);
  throttle_.Charge(*config_, connection.flow, now_, triage);
  const bool urgent = triage.lane == Lane::kEmergency;
  if (urgent && connection.rank < Rank::kEmergency)
    MarkUrgent(connection.channel.socket(), connection.flow.remote.address);
  if (urgent) OnEmergency(connection);
  connection.Involve(steering_.OwnerOf(triage),
                     urgent ? Priority::kEmergency : Priority::kOrdinary);
  if (!message_.fatal_error())
    connections_.Touch(connection, urgent ? Rank::kEmergency : Rank::kOrdinary);
  steering_.Steer(triage, true, connection.flow, message_.bytes().substr(0, kMaxStreamMessageSize),
                  now_);
}

}  // namespace bluelight
