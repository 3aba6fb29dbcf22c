// Bodies with a Content-Encoding.

#ifndef BLUELIGHT_TESTS_SUPPORT_COMPRESSED_H_
#define BLUELIGHT_TESTS_SUPPORT_COMPRESSED_H_

#include "tests/support/peer.h"

namespace bluelight {

// `format` is zlib's `windowBits`: 31 for gzip, 15 for zlib's own wrapper, and -15 for none.
[[nodiscard]] std::string Deflated(const std::string& text, int format = 31);
// The same request with its body in gzip.
[[nodiscard]] Draft Compressed(Draft draft);

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_COMPRESSED_H_
