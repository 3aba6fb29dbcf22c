// Converts texts and sized structs between the C interface and ours.

#ifndef BLUELIGHT_PARSER_API_CONVERSIONS_H_
#define BLUELIGHT_PARSER_API_CONVERSIONS_H_

#include <algorithm>
#include <concepts>
#include <cstring>
#include <functional>
#include <new>
#include <optional>
#include <string_view>

#include "bluelight/message.h"

namespace bluelight {

[[nodiscard]] inline bool IsValid(bluelight_text text) {
  return text.data != nullptr || text.size == 0;
}
[[nodiscard]] inline std::string_view FromC(bluelight_text text) {
  return text.data != nullptr ? std::string_view(text.data, text.size) : "";
}
[[nodiscard]] inline bluelight_text ToC(std::string_view text) {
  return {text.data() != nullptr ? text.data() : "", text.size()};
}

[[nodiscard]] inline bool Overlap(std::string_view a, std::string_view b) {
  return !a.empty() && !b.empty() && std::less()(a.begin(), b.end()) &&
         std::less()(b.begin(), a.end());
}

// The caller's struct may be of an earlier or a later release than ours. Nothing if its size is not
// set.
template <typename T>
[[nodiscard]] std::optional<T> ReadSized(const T* given) {
  if (given == nullptr || given->size <= sizeof given->size) return std::nullopt;
  T copy{};
  std::memcpy(&copy, given, std::min(given->size, sizeof copy));
  return copy;
}
// `make` returns the value. Unless the caller's struct is smaller than ours, it is built in place.
template <typename T, std::invocable Make>
[[nodiscard]] bluelight_result WriteSized(Make make, T* out) {
  if (out == nullptr || out->size <= sizeof out->size) return BLUELIGHT_BAD_ARGUMENT;
  const size_t size = out->size;
  if (size >= sizeof(T)) [[likely]] {
    new (out) T(make());
  } else {
    const T whole = make();
    std::memcpy(out, &whole, size);
  }
  out->size = size;
  return BLUELIGHT_OK;
}
template <typename T>
[[nodiscard]] bluelight_result WriteSized(const T& value, T* out) {
  return WriteSized([&value] { return value; }, out);
}

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_API_CONVERSIONS_H_
