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

void InFlight::SetBounds(const Channel& channel, Bounds bounds) {
  bounds_ = bounds;
  Apply(channel);
}

void InFlight::OnOtherWay(const Channel& channel) {
  is_only_way_ = false;
  Apply(channel);
}

void InFlight::Apply(const Channel& channel) {
  const Duration hurried = urgent_ends_at_ != 0 ? bounds_.urgent : bounds_.ordinary;
  const Duration bound = is_only_way_ ? 3 * bounds_.ordinary : hurried;
  if (std::exchange(applied_, bound) == bound) return;
  const int64_t milliseconds = std::chrono::ceil<std::chrono::milliseconds>(bound).count();
  SetOption(channel.socket(), IPPROTO_TCP, TCP_USER_TIMEOUT,
            static_cast<int>(std::min<int64_t>(milliseconds, INT32_MAX)));
}

void InFlight::Add(const Channel& channel, std::list<Letter>& output, Time now) {
  Letter& letter = output.front();
  // To give up early would only lose it, where a handset may yet come out of a tunnel.
  if (!letter.is_pong()) {
    is_only_way_ = !letter.flow.udp_or_tcp &&
                   (letter.flow.behind_nat || letter.flow.reconnect_port == Flow::kNoReconnect);
  }
  const bool urgent = letter.priority == Priority::kEmergency;
  letter.ends_at = channel.sent();
  if (urgent) urgent_ends_at_ = letter.ends_at;
  if (urgent || letter.is_last_word()) next_review_ = std::min(next_review_, now + kReviewAfter);
  if (letter.is_last_word()) {
    bytes_ += letter.bytes.size();
    last_words_.splice(last_words_.end(), output, output.begin());
  } else {
    output.pop_front();
  }
  if (bytes_ > kReviewAtBytes) Review(channel, now);
  Apply(channel);
}

void InFlight::Review(const Channel& channel, Time now) {
  const uint64_t acknowledged = channel.acknowledged();
  for (; !last_words_.empty() && last_words_.front().ends_at <= acknowledged;
       last_words_.pop_front())
    bytes_ -= last_words_.front().bytes.size();
  if (urgent_ends_at_ <= acknowledged) urgent_ends_at_ = 0;
  next_review_ = last_words_.empty() && urgent_ends_at_ == 0 ? Time::max() : now + kReviewAfter;
  Apply(channel);
}

}  // namespace bluelight
