// Turns text of any character set that the C library knows into UTF-8.
//
// The first use of a character set allocates, and the C library may load its table from a file. The
// last few stay open.

#ifndef BLUELIGHT_RULES_BASE_CHARSET_H_
#define BLUELIGHT_RULES_BASE_CHARSET_H_

#include <iconv.h>

#include <array>
#include <optional>
#include <span>
#include <string_view>

namespace bluelight {

class Transcoder {
 public:
  Transcoder() = default;
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder();

  // The result is in `room`. Nothing if the character set is unknown, the text is not in it, or the
  // room is too small.
  [[nodiscard]] std::optional<std::string_view> ToUtf8(std::string_view text,
                                                       std::string_view charset,
                                                       std::span<char> room);

 private:
  using Name = std::array<char, 48>;  // Ends with a NUL.

  struct Converter {
    Name name{};
    iconv_t handle = nullptr;
  };

  // Null if the character set is unknown.
  [[nodiscard]] iconv_t Open(const Name& name);

  std::array<Converter, 8> converters_;
  size_t next_ = 0;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_BASE_CHARSET_H_
