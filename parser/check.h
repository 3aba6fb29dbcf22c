// The grammar of a header, for a value that does not stand in a message.

#ifndef BLUELIGHT_PARSER_CHECK_H_
#define BLUELIGHT_PARSER_CHECK_H_

#include <string_view>

#include "parser/message.h"

namespace bluelight {

// How many values a header may have.
enum class Count : uint8_t { kOne, kOnePerLine, kList, kListOrEmpty };

// A header that is not known is taken for a list (RFC 3261 7.3.1).
[[nodiscard]] Count CountOf(HeaderId id);

// Any value fits a header that has no grammar.
[[nodiscard]] bool FitsHeader(HeaderId id, std::string_view value);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_CHECK_H_
