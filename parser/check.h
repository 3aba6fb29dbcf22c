// The grammar of a header, for a value that does not stand in a message.

#ifndef BLUELIGHT_PARSER_CHECK_H_
#define BLUELIGHT_PARSER_CHECK_H_

#include <string_view>

#include "parser/message.h"

namespace bluelight {

// Any value fits a header that has no grammar.
[[nodiscard]] bool FitsHeader(HeaderId id, std::string_view value);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_CHECK_H_
