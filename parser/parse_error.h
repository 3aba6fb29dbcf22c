// What is wrong with a message, and where.
//
//   if (ParseError error = CheckMessage(message)) Report(error.offset, Describe(error.reason));

#ifndef BLUELIGHT_PARSER_PARSE_ERROR_H_
#define BLUELIGHT_PARSER_PARSE_ERROR_H_

#include <cstdint>
#include <string_view>

#include "parser/header_id.h"

namespace bluelight {

enum class ErrorReason : uint8_t {
  kNone,
  kUnfinishedHead,
  kUnfinishedBody,
  kTooLarge,
  kTooManyHeaders,
  kBareLineEnd,
  kControlCharacter,
  kBadStartLine,
  kBadVersion,
  kBadRequestUri,
  kBadHeaderName,
  kBadValue,
  kMissingHeader,
  kRepeatedHeader,
  kConflictingLengths,
  kMethodMismatch,
};

struct ParseError {
  explicit operator bool() const { return reason != ErrorReason::kNone; }
  bool operator==(const ParseError&) const = default;

  ErrorReason reason = ErrorReason::kNone;
  HeaderId header = HeaderId::kOther;  // The header concerned, where there is one.
  uint32_t offset = 0;                 // From the first byte of the start line.
};

// A phrase for people, such as "malformed value". It reads well after the header's name.
[[nodiscard]] std::string_view Describe(ErrorReason reason);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_PARSE_ERROR_H_
