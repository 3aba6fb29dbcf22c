// Finds where messages end in a byte stream (RFC 3261 18.3), however the stream is cut. The caller
// owns the buffer. The work is linear in the bytes, even if they come one at a time.
//
//   buffer.append(received);
//   for (Frame frame; (frame = framer.Next(buffer, message)).size != 0;) {
//     if (frame.kind == FrameKind::kMessage) Handle(message);
//     buffer.erase(0, frame.size);
//   }

#ifndef BLUELIGHT_PARSER_STREAM_FRAMER_H_
#define BLUELIGHT_PARSER_STREAM_FRAMER_H_

#include <string_view>

#include "parser/message.h"

namespace bluelight {

enum class FrameKind : uint8_t {
  kIncomplete,  // Call again when more bytes have come.
  kMessage,     // It is complete, and scanned into `message`.
  kLineEnd,     // One CRLF between messages.
  kPing,        // The second CRLF in a row, which asks for one in return (RFC 5626 4.4.1).
  kStray,       // One NUL, or CR or LF alone, between messages.
  kLost,        // The stream cannot be followed any further. See `Message::fatal_error`.
};

struct Frame {
  FrameKind kind = FrameKind::kIncomplete;
  size_t size = 0;  // The bytes to drop from the front of the buffer before the next call.
};

class StreamFramer {
 public:
  // `buffered` is all that has been received and not dropped. It may move between calls.
  [[nodiscard]] Frame Next(std::string_view buffered, Message& message);

 private:
  [[nodiscard]] bool WorthScanning(std::string_view buffered);

  size_t searched_ = 0;  // No empty line ends before this offset.
  size_t needed_ = 0;    // The message's size, once its head has been seen.
  bool start_line_seen_ = false;
  bool after_line_end_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_STREAM_FRAMER_H_
