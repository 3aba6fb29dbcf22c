// The C interface: a message from its parse to its write.

#include <new>

#include "parser/api/message_handle.h"

bluelight_result bluelight_message::Report(bluelight::EditResult result) {
  constexpr std::array kResults = {BLUELIGHT_OK, BLUELIGHT_NOT_FOUND, BLUELIGHT_MALFORMED,
                                   BLUELIGHT_TOO_LARGE, BLUELIGHT_BAD_ARGUMENT};
  cause = result.cause;
  return kResults[static_cast<size_t>(result.status)];
}

namespace bluelight {

// C linkage makes these the functions that the header declares outside the namespace.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

const char* bluelight_version() { return BLUELIGHT_VERSION; }

const char* bluelight_result_text(bluelight_result result) {
  constexpr std::array kTexts = {"done",
                                 "more bytes are needed",
                                 "the message is malformed",
                                 "not found",
                                 "too large",
                                 "an argument is missing or wrong",
                                 "the configuration has errors",
                                 "the change needs a restart",
                                 "out of memory",
                                 "called from one of its own callbacks",
                                 "a callback threw, or the system failed"};
  return static_cast<size_t>(result) < kTexts.size() ? kTexts[result] : "an unknown result";
}

// Without parentheses, which would clear all of its memory.
bluelight_message* bluelight_message_new() { return new (std::nothrow) bluelight_message; }

void bluelight_message_free(bluelight_message* message) {
  if (message != nullptr && !message->is_lent) delete message;
}

bluelight_result bluelight_message_parse(bluelight_message* message, bluelight_text bytes,
                                         bool from_stream, size_t* used) {
  if (message == nullptr || !IsValid(bytes)) return BLUELIGHT_BAD_ARGUMENT;
  if (message->is_lent) return BLUELIGHT_BUSY;
  const std::string_view text = FromC(bytes);
  const ScanStatus status =
      message->Scan(text, from_stream ? Framing::kStream : Framing::kDatagram);
  const std::string_view found = message->message.bytes();
  const bool may_go_on = status == ScanStatus::kIncomplete && from_stream;
  if (used != nullptr) *used = (may_go_on ? found.begin() : found.end()) - text.begin();
  if (status == ScanStatus::kComplete) return BLUELIGHT_OK;
  return may_go_on ? BLUELIGHT_INCOMPLETE : BLUELIGHT_MALFORMED;
}

bluelight_result bluelight_message_check(bluelight_message* message) {
  if (message == nullptr || !message->is_complete()) return BLUELIGHT_BAD_ARGUMENT;
  message->error = CheckMessage(message->message);
  message->cause = {};
  return message->error ? BLUELIGHT_MALFORMED : BLUELIGHT_OK;
}

bluelight_text bluelight_message_fault(const bluelight_message* message, size_t* offset) {
  const std::string_view cause = message != nullptr ? message->cause : "";
  const ParseError error = message != nullptr && cause.empty() ? message->error : ParseError();
  if (offset != nullptr) *offset = error.offset;
  return ToC(error ? Describe(error.reason) : cause);
}

bluelight_result bluelight_message_write(bluelight_message* message, char* out, size_t capacity,
                                         size_t* size) {
  if (message == nullptr || !message->is_complete() || size == nullptr)
    return BLUELIGHT_BAD_ARGUMENT;
  *size = message->draft.size();
  if (*size > capacity || out == nullptr)
    return message->Report({EditResult::Status::kTooLarge, "the buffer is too small"});
  if (Overlap({out, *size}, message->given))
    return message->Report(EditResult::Refused("the buffer overlaps the bytes that were parsed"));
  message->draft.WriteTo(out);
  return message->Report({});
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)

}  // namespace bluelight
