// A scan that looks at one byte at a time, to hold the vector scan to.

#ifndef BLUELIGHT_TESTS_SUPPORT_SCALAR_SCAN_H_
#define BLUELIGHT_TESTS_SUPPORT_SCALAR_SCAN_H_

#include <cctype>
#include <span>
#include <string_view>
#include <tuple>
#include <vector>

#include "parser/message.h"

namespace bluelight {

struct ScalarScan {
  explicit ScalarScan(std::string_view text) {
    for (size_t at = 0; at < text.size() && head_size == 0; ++at) {
      if (text.substr(at, 2) == "\r\n") {
        const bool empty_line = !line_ends.empty() && line_ends.back() + 2 == at;
        if (empty_line) head_size = at + 2;
        if (!empty_line) line_ends.push_back(at++);
      } else if (std::iscntrl(static_cast<uint8_t>(text[at])) != 0) {
        has_odd_byte = true;
      }
    }
  }

  std::vector<uint32_t> line_ends;
  size_t head_size = 0;
  bool has_odd_byte = false;
};

inline bool IsWordByte(char c) {
  return std::isalnum(static_cast<uint8_t>(c)) != 0 || c == '.' || c == '-' || c == '_';
}

inline std::vector<std::tuple<uint32_t, uint32_t, uint32_t, HeaderId>> FieldsOf(
    const HeadIndex& index) {
  std::vector<std::tuple<uint32_t, uint32_t, uint32_t, HeaderId>> fields;
  for (const Field& field : std::span(index.fields).first(index.field_count)) {
    fields.emplace_back(field.begin, field.colon, field.end, field.id);
  }
  return fields;
}

}  // namespace bluelight

#endif  // BLUELIGHT_TESTS_SUPPORT_SCALAR_SCAN_H_
