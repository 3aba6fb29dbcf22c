// Damages messages at random, with the bytes that matter to the grammar.

#ifndef BLUELIGHT_TESTS_SUPPORT_MUTATE_H_
#define BLUELIGHT_TESTS_SUPPORT_MUTATE_H_

#include <string>

#include "bench/corpus.h"

namespace bluelight {

inline std::string Mutate(std::string text, Variator& random, size_t edits) {
  using std::string_view_literals::operator""sv;
  constexpr std::string_view kBytes = "\r\n\r\n \t:;,=@<>\"\\?%[]/.-_a0\0\x7F\x80\xFF"sv;
  const size_t head = std::min(text.find("\r\n\r\n"), text.size() - 4) + 4;
  for (size_t i = 0; i < edits && !text.empty(); ++i) {
    const size_t at = random.Below(std::min(head, text.size()));
    const char byte = kBytes[random.Below(kBytes.size())];
    switch (random.Below(4)) {
      case 0:
        text.erase(at, 1 + random.Below(12));
        break;
      case 1:
        text.insert(at, 1, byte);
        break;
      case 2:
        text.insert(at, random.Below(2) == 0 ? "\r\n " : "\r\n");
        break;
      default:
        text[at] = byte;
    }
  }
  return text;
}

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_MUTATE_H_
