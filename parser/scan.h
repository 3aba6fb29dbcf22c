// The first stage of parsing: line ends, illegal bytes and header names.

#ifndef BLUELIGHT_PARSER_SCAN_H_
#define BLUELIGHT_PARSER_SCAN_H_

#include <string_view>

#include "parser/message.h"

namespace bluelight {

// Maps the word bytes of the head, with the widest vectors this processor has. Returns true if it
// has also listed the lines and fields, which it does for a regular head: whole, within the map, no
// control byte but CRLF, no folding, and each name a word that touches its colon.
[[nodiscard]] bool ScanLines(std::string_view bytes, HeadIndex& index);

// Lists the lines and fields of any other head. It stops after `kMaxHeaderLines` and one more.
// Returns the first error.
[[nodiscard]] ParseError IndexIrregularHead(std::string_view bytes, HeadIndex& index);

// The instruction set that `ScanLines` runs on, such as "AVX2".
[[nodiscard]] std::string_view ScanInstructionSet();

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_SCAN_H_
