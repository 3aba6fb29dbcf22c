// Copies bytes. The `std::ranges::copy` of GCC 12 would do it one at a time.

#ifndef BLUELIGHT_RULES_BASE_BYTES_H_
#define BLUELIGHT_RULES_BASE_BYTES_H_

#include <algorithm>
#include <iterator>

namespace bluelight {

// Returns the end of the copy.
template <typename Bytes, typename Byte>
Byte* CopyBytes(const Bytes& bytes, Byte* out) {
  return std::copy_n(std::data(bytes), std::size(bytes), out);
}

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_BYTES_H_
