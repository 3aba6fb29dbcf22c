#include "parser/stream_framer.h"

#include <algorithm>

namespace bluelight {

// A scan costs the whole head, so it runs only when it can tell something new: at the end of the
// start line, to refuse another protocol early, at the end of the head, and at the end of the body.
bool StreamFramer::WorthScanning(std::string_view buffered) {
  if (needed_ != 0) return buffered.size() >= needed_;
  const std::string_view fresh = buffered.substr(searched_ - std::min<size_t>(searched_, 3));
  searched_ = buffered.size();
  if (!start_line_seen_ && fresh.find("\r\n") != std::string_view::npos) {
    start_line_seen_ = true;
    return true;
  }
  return buffered.size() >= kMaxStreamMessageSize ||
         fresh.find("\r\n\r\n") != std::string_view::npos;
}

Frame StreamFramer::Next(std::string_view buffered, Message& message) {
  if (buffered.starts_with("\r\n")) {
    after_line_end_ = !after_line_end_;
    return {after_line_end_ ? FrameKind::kLineEnd : FrameKind::kPing, 2};
  }
  if (StartsWithStrayByte(buffered)) return {FrameKind::kStray, 1};
  if (buffered.size() < 2 || !WorthScanning(buffered)) return {};

  switch (message.Scan(buffered, Framing::kStream)) {
    case ScanStatus::kComplete:
      *this = {};
      return {FrameKind::kMessage, message.bytes().size()};
    case ScanStatus::kIncomplete:
      needed_ = message.announced_size();
      return {};
    case ScanStatus::kMalformed:
      break;
  }
  return {FrameKind::kLost, 0};
}

}  // namespace bluelight
