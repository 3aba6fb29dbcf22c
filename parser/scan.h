// The first stage of parsing: line ends, illegal bytes and header names.

#ifndef BLUELIGHT_PARSER_SCAN_H_
#define BLUELIGHT_PARSER_SCAN_H_

#include <string_view>

#include "bluelight/message.h"

namespace bluelight {

// Finds the lines of the head and maps its word bytes, with the widest vectors this processor has.
// It stops soon after `kMaxHeaderLines`. Returns true if it has also indexed the fields, which it
// does for a regular head: no folding, no odd byte, and each name a word that touches its colon.
[[nodiscard]] bool ScanLines(std::string_view bytes, HeadIndex& index);

// Indexes the fields of any other head, a byte at a time. Returns the first flaw.
[[nodiscard]] Fault IndexIrregularHead(std::string_view bytes, HeadIndex& index);

// The instruction set that `ScanLines` runs on, such as "AVX2".
[[nodiscard]] std::string_view ScanInstructionSet();

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_SCAN_H_
