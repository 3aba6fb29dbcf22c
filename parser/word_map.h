// Reading the scan's map of word bytes. A word is a run of [A-Za-z0-9._-]: bytes that every rule
// for tokens, users, hosts and parameters accepts alike, so a machine need not look at each.

#ifndef BLUELIGHT_PARSER_WORD_MAP_H_
#define BLUELIGHT_PARSER_WORD_MAP_H_

#include <bit>
#include <cstdint>
#include <cstring>

namespace bluelight {

inline constexpr size_t kLongestWordStep = 56;

// How many word bytes stand at `offset`, up to `kLongestWordStep`.
inline size_t WordLength(const uint8_t* breaks, size_t offset) {
  uint64_t bits = 0;
  std::memcpy(&bits, breaks + (offset / 8), sizeof bits);
  return static_cast<unsigned>(
      std::countr_zero((bits >> (offset % 8)) | (uint64_t{1} << kLongestWordStep)));
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_WORD_MAP_H_
