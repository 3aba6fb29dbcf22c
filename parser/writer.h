// Composes SIP text in a buffer that the caller owns. Only a string literal or `Verbatim` can end
// a line, so text from a message or a file can never add a header of its own.
//
//   Writer out(buffer);
//   out.Add("Warning: 399 ", host, " ", Quoted{cause}, "\r\n");
//   if (!out.overflowed()) Send(out.text());

#ifndef BLUELIGHT_PARSER_WRITER_H_
#define BLUELIGHT_PARSER_WRITER_H_

#include <concepts>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace bluelight {

// A quoted-string: quotes and backslashes are escaped, control bytes become spaces.
struct Quoted {
  std::string_view text;
};

// Part of a URI: every byte but the unreserved ones becomes %XX.
struct Escaped {
  std::string_view text;
};

// XML character data, or an attribute in double quotes. What is not UTF-8 becomes U+FFFD.
struct XmlText {
  std::string_view text;
};

// Bytes that are copied as they are: a body, or a line that the scan has passed.
struct Verbatim {
  std::string_view text;
};

struct Hex {
  uint64_t value;  // Always written with 16 digits.
};

struct Fixed {
  double value;
  int decimals;
};

class Writer {
 public:
  explicit Writer(std::span<char> buffer) : buffer_(buffer) {}

  // Takes literals, unsigned numbers, the types above, and any other text, whose CR and LF become
  // spaces. What does not fit is left out and remembered.
  template <typename... Parts>
  void Add(const Parts&... parts) {
    (Put(parts), ...);
  }

  // Like `Add`, and returns the text that it has added.
  template <typename... Parts>
  std::string_view AddPiece(const Parts&... parts) {
    const size_t start = size_;
    Add(parts...);
    return {buffer_.data() + start, size_ - start};
  }

  void Clear() {
    size_ = 0;
    overflowed_ = false;
  }

  [[nodiscard]] std::string_view text() const { return {buffer_.data(), size_}; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool overflowed() const { return overflowed_; }

 private:
  template <size_t kSize>
  void Put(const char (&literal)[kSize]) {  // NOLINT(*-avoid-c-arrays): the type of a literal.
    Put(Verbatim{{literal, kSize - 1}});
  }
  void Put(Verbatim part) {
    char* room = Claim(part.text.size());
    if (room != nullptr && !part.text.empty())
      std::memcpy(room, part.text.data(), part.text.size());
  }
  void Put(std::unsigned_integral auto number) { PutDecimal(number); }
  void Put(std::string_view text);
  void Put(Quoted part);
  void Put(Escaped part);
  void Put(XmlText part);
  void Put(Hex part);
  void Put(Fixed part);
  void PutDecimal(uint64_t number);
  void PutByte(char byte) { Put(Verbatim{{&byte, 1}}); }

  char* Claim(size_t count) {
    if (count > buffer_.size() - size_) [[unlikely]] {
      overflowed_ = true;
      return nullptr;
    }
    size_ += count;
    return buffer_.data() + size_ - count;
  }

  std::span<char> buffer_;
  size_t size_ = 0;
  bool overflowed_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_WRITER_H_
