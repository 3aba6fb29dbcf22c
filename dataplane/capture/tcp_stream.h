// One direction of a captured TCP connection, put in order and cut into SIP messages. The capture
// may begin in the middle of it, and may have lost or repeated segments.

#ifndef BLUELIGHT_DATAPLANE_CAPTURE_TCP_STREAM_H_
#define BLUELIGHT_DATAPLANE_CAPTURE_TCP_STREAM_H_

#include <map>
#include <optional>
#include <string>

#include "parser/stream_framer.h"

namespace bluelight {

// Whether the first line of `text` begins or ends with a SIP version.
[[nodiscard]] bool LooksLikeSip(std::string_view text);

class TcpStream {
 public:
  enum class Found : uint8_t { kNothing, kMessage, kBrokenMessage, kOtherData };

  // `sequence` is that of the first byte.
  void Open(uint32_t sequence);
  void Add(uint32_t sequence, std::string_view bytes);

  // A message lasts until the next call. With `at_end`, nothing more will come to fill a gap.
  [[nodiscard]] Found Next(Message& message, bool at_end);

 private:
  static constexpr size_t kMaxEarlyBytes = 2 * kMaxStreamMessageSize;

  void TakeEarlySegments();
  [[nodiscard]] std::string_view pending() const { return std::string_view(bytes_).substr(used_); }
  void SkipToNextMessage();

  std::optional<uint32_t> next_sequence_;
  uint64_t position_ = 0;                  // Of `next_sequence_`, counted without wrapping.
  std::map<uint64_t, std::string> early_;  // Segments beyond a gap, by position.
  size_t early_bytes_ = 0;
  std::string bytes_;
  size_t used_ = 0;
  StreamFramer framer_;
};

}  // namespace bluelight

#endif  // BLUELIGHT_DATAPLANE_CAPTURE_TCP_STREAM_H_
