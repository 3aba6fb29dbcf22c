#ifndef BLUELIGHT_PARSER_GRAMMAR_START_LINE_H_
#define BLUELIGHT_PARSER_GRAMMAR_START_LINE_H_

#include "parser/message.h"

namespace bluelight {

// Reads a line without its CRLF. On an error the cursor is at its place, and the method is still
// set if the line began like a request. A malformed Request-URI is no error at this stage: it may
// yet be an emergency number with a broken parameter.
[[nodiscard]] ErrorReason ReadStartLine(Cursor& cursor, StartLine& line);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_GRAMMAR_START_LINE_H_
