// What each target is, and how it says that a property does not hold.

#ifndef BLUELIGHT_FUZZ_PROPERTY_H_
#define BLUELIGHT_FUZZ_PROPERTY_H_

#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <vector>

namespace bluelight {

// Each target defines it.
void Fuzz(std::string_view input);

inline void Require(bool holds, const char* property, std::string_view evidence = "") {
  if (holds) return;
  static_cast<void>(std::fprintf(stderr, "It does not hold that %s.\n%.*s\n", property,
                                 static_cast<int>(evidence.size()), evidence.data()));
  std::abort();
}

// A copy with nothing after it, so that a sanitizer sees any read past its end.
class Exact {
 public:
  explicit Exact(std::string_view text) : bytes_(text.begin(), text.end()) {}

  [[nodiscard]] std::string_view text() const {
    return {bytes_.empty() ? "" : bytes_.data(), bytes_.size()};
  }

 private:
  std::vector<char> bytes_;
};

[[nodiscard]] inline bool IsWithin(std::string_view part, std::string_view whole) {
  return part.empty() || (part.begin() >= whole.begin() && part.end() <= whole.end());
}

}  // namespace bluelight

#endif  // BLUELIGHT_FUZZ_PROPERTY_H_
