#include "parser/fault.h"

namespace bluelight {

std::string_view Describe(FaultReason reason) {
  switch (reason) {
    case FaultReason::kNone:
      break;
    case FaultReason::kUnfinishedHead:
      return "no empty line ends the headers";
    case FaultReason::kUnfinishedBody:
      return "more bytes are announced than the body has";
    case FaultReason::kTooLarge:
      return "the message is over the size limit";
    case FaultReason::kTooManyHeaders:
      return "more than 1024 header lines";
    case FaultReason::kBareLineEnd:
      return "a CR or LF stands alone";
    case FaultReason::kControlCharacter:
      return "a control character is not escaped";
    case FaultReason::kBadStartLine:
      return "malformed start line";
    case FaultReason::kBadVersion:
      return "the version is not SIP/2.0";
    case FaultReason::kBadRequestUri:
      return "malformed Request-URI";
    case FaultReason::kBadHeaderName:
      return "a header line does not begin with a name and a colon";
    case FaultReason::kBadValue:
      return "malformed value";
    case FaultReason::kMissingHeader:
      return "this header is required";
    case FaultReason::kRepeatedHeader:
      return "this header may appear only once";
    case FaultReason::kConflictingLengths:
      return "the values conflict";
    case FaultReason::kMethodMismatch:
      return "the method differs from that of the request";
  }
  return "no fault";
}

}  // namespace bluelight
