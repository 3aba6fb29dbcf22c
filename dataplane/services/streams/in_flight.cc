#include "dataplane/services/streams/in_flight.h"

#include <netinet/tcp.h>

#include <algorithm>
#include <utility>

#include "dataplane/base/socket_address.h"

namespace bluelight {
namespace {

// Asking the kernel costs a system call, so it is not done for each message.
constexpr Duration kReviewAfter = std::chrono::milliseconds(250);
constexpr size_t kReviewAtBytes = size_t{64} << 10U;

}  // namespace

void InFlight::SetTimeouts(const Channel& channel, Timeouts timeouts) {
  timeouts_ = timeouts;
  Apply(channel);
}

void InFlight::OnOtherWay(const Channel& channel) {
  is_only_way_ = false;
  Apply(channel);
}

void InFlight::Apply(const Channel& channel) {
  const Duration hurried = urgent_ends_at_ != 0 ? timeouts_.urgent : timeouts_.ordinary;
  const Duration timeout = is_only_way_ ? 3 * timeouts_.ordinary : hurried;
  if (std::exchange(applied_, timeout) == timeout) return;
  const int64_t milliseconds = std::chrono::ceil<std::chrono::milliseconds>(timeout).count();
  SetOption(channel.socket(), IPPROTO_TCP, TCP_USER_TIMEOUT,
            static_cast<int>(std::min<int64_t>(milliseconds, INT32_MAX)));
}

void InFlight::Add(const Channel& channel, std::list<OutgoingMessage>& output, Time now) {
  OutgoingMessage& message = output.front();
  // If we cannot reach the handset in any other way, a short timeout would only lose the message.
  // It may yet regain coverage.
  if (!message.is_pong()) {
    is_only_way_ = !message.flow.udp_or_tcp &&
                   (message.flow.behind_nat || message.flow.reconnect_port == Flow::kNoReconnect);
  }
  const bool urgent = message.priority == Priority::kEmergency;
  message.ends_at = channel.sent();
  if (urgent) urgent_ends_at_ = message.ends_at;
  if (urgent || message.is_response_or_ack())
    next_review_ = std::min(next_review_, now + kReviewAfter);
  if (message.is_response_or_ack()) {
    bytes_ += message.bytes.size();
    responses_and_acks_.splice(responses_and_acks_.end(), output, output.begin());
  } else {
    output.pop_front();
  }
  if (bytes_ > kReviewAtBytes) Review(channel, now);
  Apply(channel);
}

void InFlight::Review(const Channel& channel, Time now) {
  const uint64_t acknowledged = channel.acknowledged();
  for (; !responses_and_acks_.empty() && responses_and_acks_.front().ends_at <= acknowledged;
       responses_and_acks_.pop_front())
    bytes_ -= responses_and_acks_.front().bytes.size();
  if (urgent_ends_at_ <= acknowledged) urgent_ends_at_ = 0;
  next_review_ =
      responses_and_acks_.empty() && urgent_ends_at_ == 0 ? Time::max() : now + kReviewAfter;
  Apply(channel);
}

}  // namespace bluelight
