#include "parser/parse_error.h"

namespace bluelight {

std::string_view Describe(ErrorReason reason) {
  switch (reason) {
    case ErrorReason::kNone:
      break;
    case ErrorReason::kUnfinishedHead:
      return "no empty line ends the headers";
    case ErrorReason::kUnfinishedBody:
      return "more bytes are announced than the body has";
    case ErrorReason::kTooLarge:
      return "the message is over the size limit";
    case ErrorReason::kTooManyHeaders:
      return "more than 1024 header lines";
    case ErrorReason::kBareLineEnd:
      return "a CR or LF stands alone";
    case ErrorReason::kControlCharacter:
      return "a control character is not escaped";
    case ErrorReason::kBadStartLine:
      return "malformed start line";
    case ErrorReason::kBadVersion:
      return "the version is not SIP/2.0";
    case ErrorReason::kBadRequestUri:
      return "malformed Request-URI";
    case ErrorReason::kBadHeaderName:
      return "a header line does not begin with a name and a colon";
    case ErrorReason::kBadValue:
      return "malformed value";
    case ErrorReason::kMissingHeader:
      return "this header is required";
    case ErrorReason::kRepeatedHeader:
      return "this header may appear only once";
    case ErrorReason::kConflictingLengths:
      return "the values conflict";
    case ErrorReason::kMethodMismatch:
      return "the method differs from that of the request";
  }
  return "no fault";
}

}  // namespace bluelight
