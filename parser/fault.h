// What is wrong with a message, and where.
//
//   if (Fault fault = CheckMessage(message)) Report(fault.offset, Describe(fault.reason));

#ifndef BLUELIGHT_PARSER_FAULT_H_
#define BLUELIGHT_PARSER_FAULT_H_

#include <cstdint>
#include <string_view>

#include "parser/header_id.h"

namespace bluelight {

enum class FaultReason : uint8_t {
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

struct Fault {
  explicit operator bool() const { return reason != FaultReason::kNone; }
  bool operator==(const Fault&) const = default;

  FaultReason reason = FaultReason::kNone;
  HeaderId header = HeaderId::kOther;  // The header concerned, where there is one.
  uint32_t offset = 0;                 // From the first byte of the start line.
};

// A phrase for people, such as "malformed value". It reads well after the header's name.
[[nodiscard]] std::string_view Describe(FaultReason reason);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_FAULT_H_
