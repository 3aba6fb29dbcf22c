#include "dataplane/capture/tcp_stream.h"

#include <algorithm>
#include <utility>

namespace bluelight {

bool LooksLikeSip(std::string_view text) {
  const std::string_view line = Trim(text.substr(0, text.find('\n')));
  return StartsWithIgnoreCase(line, "SIP/") ||
         StartsWithIgnoreCase(line.substr(line.rfind(' ') + 1), "SIP/");
}

void TcpStream::Open(uint32_t sequence) {
  *this = {};
  next_sequence_ = sequence;
}

void TcpStream::Add(uint32_t sequence, std::string_view bytes) {
  const auto ahead = static_cast<int32_t>(sequence - next_sequence_.value_or(sequence));
  if (!next_sequence_) next_sequence_ = sequence;
  if (ahead < 0) bytes.remove_prefix(std::min<size_t>(-int64_t{ahead}, bytes.size()));
  if (bytes.empty()) return;
  std::string& slot = early_[position_ + std::max(ahead, 0)];
  if (bytes.size() > slot.size()) {
    early_bytes_ += bytes.size() - slot.size();
    slot = bytes;
  }
  TakeEarlySegments();
}

void TcpStream::TakeEarlySegments() {
  bytes_.erase(0, std::exchange(used_, 0));
  for (; !early_.empty() && early_.begin()->first <= position_; early_.erase(early_.begin())) {
    const auto& [position, segment] = *early_.begin();
    const std::string_view fresh =
        std::string_view(segment).substr(std::min<size_t>(position_ - position, segment.size()));
    bytes_ += fresh;
    position_ += fresh.size();
    next_sequence_ = next_sequence_.value_or(0) + static_cast<uint32_t>(fresh.size());
    early_bytes_ -= segment.size();
  }
}

TcpStream::Found TcpStream::Next(Message& message, bool at_end) {
  while (true) {
    const Frame frame = framer_.Next(pending(), message);
    used_ += frame.size;
    if (frame.kind == FrameKind::kMessage) return Found::kMessage;
    if (frame.size != 0) continue;  // What may stand between messages.
    const bool stuck = at_end || early_bytes_ > kMaxEarlyBytes;
    if (frame.kind == FrameKind::kIncomplete && !stuck) return Found::kNothing;

    if (!pending().empty()) {
      const Found found = LooksLikeSip(pending()) ? Found::kBrokenMessage : Found::kOtherData;
      SkipToNextMessage();
      return found;
    }
    if (early_.empty()) return Found::kNothing;
    const uint64_t gap = early_.begin()->first - position_;
    position_ += gap;
    next_sequence_ = next_sequence_.value_or(0) + static_cast<uint32_t>(gap);
    TakeEarlySegments();
  }
}

void TcpStream::SkipToNextMessage() {
  framer_ = {};
  do {
    const size_t line_feed = pending().find('\n');
    used_ = line_feed == std::string_view::npos ? bytes_.size() : used_ + line_feed + 1;
  } while (!pending().empty() && !LooksLikeSip(pending()));
}

}  // namespace bluelight
