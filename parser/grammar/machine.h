// What the Ragel machines share on the C++ side. Include it only from a grammar file.

#ifndef BLUELIGHT_PARSER_GRAMMAR_MACHINE_H_
#define BLUELIGHT_PARSER_GRAMMAR_MACHINE_H_

#include <cstring>

#include "parser/text.h"
#include "parser/values.h"
#include "parser/word_map.h"

// Ragel's output falls through its cases and defines constants that a machine may not need.
#pragma GCC diagnostic ignored "-Wimplicit-fallthrough"
#pragma GCC diagnostic ignored "-Wunused-const-variable"
#pragma GCC diagnostic ignored "-Wunused-variable"

// The variables that Ragel's code expects, over a cursor's text.
#define BLUELIGHT_MACHINE_OVER(cursor)           \
  const char* p = (cursor).at;                   \
  const char* const pe = (cursor).end;           \
  const char* const eof = pe;                    \
  const char* const origin = (cursor).origin;    \
  const uint8_t* const breaks = (cursor).breaks; \
  int cs = 0

namespace bluelight {

// The last byte of the word that follows `p`, or `p` itself.
inline const char* EndOfWord(const char* p, const char* origin, const uint8_t* breaks) {
  if (breaks == nullptr) [[unlikely]] {
    return p;
  }
  return p + WordLength(breaks, p + 1 - origin);
}

// `lower` holds only letters, so setting one bit folds the case of whatever could match it.
template <size_t kSize>
inline bool IsNamed(const char* begin, const char* end, const char (&lower)[kSize]) {  // NOLINT
  constexpr size_t kLength = kSize - 1;
  static_assert(kLength <= sizeof(uint64_t));
  if (static_cast<size_t>(end - begin) != kLength) return false;
  unsigned differs = 0;
  for (size_t i = 0; i < kLength; ++i) differs |= (begin[i] | 0x20) ^ lower[i];
  return differs == 0;
}

// On failure the cursor is left at the number.
inline bool ReadPort(Cursor& cursor, const char* begin, const char* end, uint16_t& port) {
  const std::optional<uint32_t> number = ParseDecimal({begin, end}, UINT16_MAX);
  if (!number) cursor.at = begin;
  port = static_cast<uint16_t>(number.value_or(0));
  return number.has_value();
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_GRAMMAR_MACHINE_H_
