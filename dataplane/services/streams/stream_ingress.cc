#include "dataplane/services/streams/stream_ingress.h"

#include <bit>

#include "dataplane/base/clock.h"
#include "dataplane/base/socket_address.h"
#include "rules/core/host.h"

namespace bluelight {

StreamIngress::StreamIngress(const NodeConfig& config, const SecretKey& key, Inboxes& inboxes,
                             ConnectionTable& connections, const ConnectionTimers& timers,
                             Counters& counters)
    : config_(&config),
      signer_(key, config.signing_keys),
      steering_(inboxes, Inbox::StreamProducer(inboxes.size()), counters),
      connections_(connections),
      timers_(timers),
      counters_(counters),
      read_buffer_(size_t{32} << 10U) {}

void StreamIngress::Reconfigure(const NodeConfig& config) {
  config_ = &config;
  signer_.SignWith(config.signing_keys);
}

// One read at a time, so that a busy connection shares the thread with the others. The buffer
// holds a whole TLS record, so OpenSSL keeps nothing back that epoll would not report.
Channel::Status StreamIngress::Receive(Connection& connection, Time now) {
  if (connection.peer_ended) return Channel::Status::kEnded;
  const Channel::Result result = connection.channel.Read(read_buffer_);
  // What comes after lost framing is read and dropped: closing on unread bytes would reset the
  // connection, and could destroy our last response.
  if (result.status != Channel::Status::kDone || connection.closing) return result.status;

  connection.last_input = now;
  std::string_view fresh(read_buffer_.data(), result.bytes);
  const size_t skipped = std::min(connection.to_skip, fresh.size());
  connection.to_skip -= skipped;
  fresh.remove_prefix(skipped);

  const bool continues = !connection.input.empty();
  const std::string_view bytes = continues ? connection.input.append(fresh) : fresh;
  const size_t used = CutMessages(connection, bytes, now);
  if (used != 0 || !continues) {
    connection.input = std::string(bytes.substr(used));
    if (connection.input.empty()) connection.input.shrink_to_fit();
    if (used != 0) connection.input_begun = Time::max();
  }
  const bool unfinished = (!connection.input.empty() && connection.input != "\r") ||
                          connection.to_skip != 0 || connection.closing;
  connection.input_begun = unfinished ? std::min(connection.input_begun, now) : Time::max();
  return result.status;
}

// Returns how many of the bytes it is done with.
size_t StreamIngress::CutMessages(Connection& connection, std::string_view bytes, Time now) {
  for (size_t used = 0; true;) {
    const std::string_view rest = bytes.substr(used);
    const Frame frame = connection.framer.Next(rest, message_);
    used += frame.size;
    if (frame.kind == FrameKind::kIncomplete) return used;
    // One pong at a time is enough for a peer that pings faster than it reads.
    if (frame.kind == FrameKind::kPing && connection.output.empty()) connection.Queue({"\r\n"});
    if (frame.kind == FrameKind::kMessage) Deliver(connection, now);
    if (frame.kind != FrameKind::kLost) continue;

    // The engine finds the same error, and responds if it can.
    Deliver(connection, now);
    const size_t size =
        message_.fatal_error().reason == ErrorReason::kTooLarge ? message_.announced_size() : 0;
    if (size == 0) {
      counters_.Add(Counter::kConnectionLostFraming);
      BeginClosing(connection, now);
      return bytes.size();
    }
    connection.framer = {};
    connection.to_skip = size - std::min(size, rest.size());
    used += std::min(size, rest.size());
  }
}

void StreamIngress::Deliver(Connection& connection, Time now) {
  Triage triage = TriageMessage(*config_, signer_, message_, connection.flow);
  throttle_.Charge(*config_, connection.flow, now, triage);
  const bool urgent = triage.lane == Lane::kEmergency;
  if (urgent && connection.rank < Rank::kEmergency)
    MarkUrgent(connection.channel.socket(), connection.flow.remote.address);
  if (urgent) timers_.OnEmergency(connection);
  connection.Involve(steering_.OwnerOf(triage),
                     urgent ? Priority::kEmergency : Priority::kOrdinary);
  if (!message_.fatal_error())
    connections_.Touch(connection, urgent ? Rank::kEmergency : Rank::kOrdinary);
  steering_.Steer(triage, true, connection.flow, message_.bytes().substr(0, kMaxStreamMessageSize),
                  now);
}

void StreamIngress::BeginClosing(Connection& connection, Time now) {
  if (std::exchange(connection.closing, true)) return;
  connection.input_begun = now;
  AnnounceEnd(connection);
}

// The notice must not overtake the messages that came on the connection, so it takes the slowest
// lane that has room.
void StreamIngress::AnnounceEnd(const Connection& connection) {
  // The clock is read afresh: a request queued since this round began may be on the connection too.
  const EndedStream ended = {connection.flow, connection.opened_for, MonotonicNow()};
  const uint64_t urgent = connection.workers[static_cast<size_t>(Priority::kEmergency)];
  const uint64_t ordinary = connection.workers[static_cast<size_t>(Priority::kOrdinary)];
  for (uint64_t rest = urgent | ordinary; rest != 0; rest &= rest - 1) {
    const auto worker = static_cast<uint8_t>(std::countr_zero(rest));
    Lane lane =
        steering_.HasRoom(Lane::kNew, worker, sizeof ended) ? Lane::kNew : Lane::kContinuing;
    if (((urgent >> worker) & 1U) != 0) lane = Lane::kEmergency;
    steering_.Enqueue({.lane = lane, .worker = worker}, ended.flow, BytesOf(ended),
                      Content::kStreamEnded);
  }
}

void StreamIngress::ReturnUndeliverable(const OutgoingMessage& message) {
  if (message.is_pong()) return;
  const Triage owner = {
      .lane = message.priority == Priority::kEmergency ? Lane::kEmergency : Lane::kContinuing,
      .worker = static_cast<uint8_t>(message.worker)};
  steering_.Enqueue(owner, message.flow, message.bytes, Content::kUndeliverable);
}

}  // namespace bluelight
