// What a `bluelight_message` is.

#ifndef BLUELIGHT_PARSER_API_MESSAGE_HANDLE_H_
#define BLUELIGHT_PARSER_API_MESSAGE_HANDLE_H_

#include <array>
#include <optional>

#include "parser/api/conversions.h"
#include "parser/edit/draft.h"
#include "parser/multipart.h"

namespace bluelight {

// The header that a name of the C interface stands for. `name` is not null.
[[nodiscard]] AnyHeader HeaderOf(const char* name);

// Where the last read has left off, so that a loop over an index is not quadratic.
struct ValuePlace {
  uint64_t scan = 0;  // It holds for that one alone.
  const Field* field = nullptr;
  std::string_view rest;  // Of that field.
  size_t index = 0;       // Of the first value in `rest`.
  size_t length = 0;      // Of that value, if it is known.
  char separator = 0;
};

struct PartPlace {
  std::optional<BodyReader> reader;
  size_t next_index = 0;
};

}  // namespace bluelight

// NOLINTNEXTLINE(readability-identifier-naming): the C interface's name.
struct bluelight_message {
  // Forgets all of the last message.
  bluelight::ScanStatus Scan(
      std::string_view bytes, bluelight::Framing framing,
      bluelight::MessageDraft::Lock lock = bluelight::MessageDraft::Lock::kNone) {
    const bluelight::ScanStatus status = message.Scan(bytes, framing);
    given = bytes;
    error = message.fatal_error();
    cause = {};
    has_new_uri = has_new_body = false;
    ++scans;
    parts.next_index = SIZE_MAX;
    draft.Reset(message, lock);
    return status;
  }
  // Scans a copy of a message that we have written. False if that is beyond the scan's limits.
  [[nodiscard]] bool Keep(std::string_view bytes) {
    std::memmove(own.data(), bytes.data(), bytes.size());
    return Scan({own.data(), bytes.size()}, bluelight::FramingFor(bytes.size())) ==
           bluelight::ScanStatus::kComplete;
  }
  [[nodiscard]] bool is_complete() const {
    return message.status() == bluelight::ScanStatus::kComplete;
  }
  // Notes the cause, and returns the result in the terms of C.
  bluelight_result Report(bluelight::EditResult result);

  bluelight::Message message;
  std::string_view given;  // All the bytes of the last parse.
  bluelight::ParseError error;
  std::string_view cause;  // Why the last edit failed.
  bool has_new_uri = false;
  bool has_new_body = false;
  bool is_lent = false;  // By an engine to its host, which may only read and edit it.
  uint64_t scans = 0;
  mutable std::array<bluelight::ValuePlace, bluelight::kHeaderIdCount> values;
  mutable bluelight::PartPlace parts;
  mutable std::array<char, 128> service;  // Behind what `bluelight_classify` returns.
  bluelight::MessageDraft draft;
  std::array<char, bluelight::kMaxStreamMessageSize> own;
};

#endif  // BLUELIGHT_PARSER_API_MESSAGE_HANDLE_H_
