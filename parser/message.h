// A SIP message as views into the caller's bytes. Scanning names every header and parses the start
// line; a header's value is parsed when it is asked for. Nothing is copied or allocated, and the
// input is neither written nor read past its end.
//
//   Message message;  // About 22 KB. Keep one and scan into it again and again.
//   if (message.Scan(datagram) != ScanStatus::kComplete) return Refuse(message.fatal_error());
//   for (ValueReader<Address> route(message, HeaderId::kRoute); route.Next();) {
//     if (route.well_formed()) Use(route.value().uri);
//   }

#ifndef BLUELIGHT_PARSER_MESSAGE_H_
#define BLUELIGHT_PARSER_MESSAGE_H_

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "parser/header_id.h"
#include "parser/parse_error.h"
#include "parser/text.h"
#include "parser/values.h"

namespace bluelight {

inline constexpr size_t kMaxDatagramSize = 65535;
inline constexpr size_t kMaxStreamMessageSize = size_t{256} * 1024;
inline constexpr size_t kMaxHeaderLines = 1024;  // Continuation lines count.

enum class Framing : uint8_t {
  kDatagram,  // Without Content-Length the body is all that follows the headers.
  kStream,    // Content-Length is required.
};

// For a whole message that we have written or kept, however it travels.
[[nodiscard]] constexpr Framing FramingFor(size_t size) {
  return size > kMaxDatagramSize ? Framing::kStream : Framing::kDatagram;
}

// Real proxies leave NUL, CR or LF between the messages of a stream, where they make no doubt about
// framing. A CR at the very end may yet become a line end.
[[nodiscard]] constexpr bool StartsWithStrayByte(std::string_view bytes) {
  return !bytes.empty() &&
         (bytes[0] == '\0' || bytes[0] == '\n' || (bytes[0] == '\r' && bytes.size() > 1));
}

enum class ScanStatus : uint8_t { kComplete, kIncomplete, kMalformed };

enum class Method : uint8_t {
  kOther,
  kAck,
  kBye,
  kCancel,
  kInfo,
  kInvite,
  kMessage,
  kNotify,
  kOptions,
  kPrack,
  kPublish,
  kRefer,
  kRegister,
  kSubscribe,
  kUpdate,
};

// Method names are case-sensitive (RFC 3261 7.1).
[[nodiscard]] Method IdentifyMethod(std::string_view name);
// Empty for `kOther`.
[[nodiscard]] std::string_view MethodName(Method method);

struct StartLine {
  std::string_view method_name;  // Empty in a response.
  std::string_view target;       // The Request-URI's text, well formed or not.
  Uri uri;                       // Meaningful if `uri_well_formed`.
  std::string_view reason;
  uint16_t status = 0;  // 0 in a request.
  Method method = Method::kOther;
  bool uri_well_formed = false;
};

// One header, with its continuation lines. Offsets count from the start line.
struct Field {
  uint32_t begin;
  uint32_t colon;
  uint32_t end;   // Where its last CRLF begins.
  uint16_t next;  // One more than the index of the next field of this id, or 0.
  HeaderId id;
};

// What the vector scan leaves behind. Only `Message` should read it.
struct HeadIndex {
  static constexpr size_t kMappedBytes = 8192;

  std::array<uint16_t, 64> first;  // For each id: one more than the index of its first field, or 0.
  uint32_t line_count;             // Counts the start line and the header lines.
  uint32_t field_count;
  bool mapped;    // Whether `breaks` covers the whole head.
  uint32_t size;  // Of the head with its empty line, or 0 if there is no empty line.
  std::array<uint8_t, (kMappedBytes / 8) + 16> breaks;
  std::array<uint32_t, kMaxHeaderLines + 64> line_ends;
  std::array<Field, kMaxHeaderLines> fields;
};

class Message {
 public:
  // Line ends before the start line are skipped, and so are a stream's stray bytes. Bytes after the
  // body are left alone. `bytes` must stay unchanged for as long as anything from this message is
  // in use. Whatever the result, the headers that were found can be read, so a refusal can be
  // addressed.
  ScanStatus Scan(std::string_view bytes, Framing framing = Framing::kDatagram);

  [[nodiscard]] ScanStatus status() const { return status_; }
  // Why the scan did not complete.
  [[nodiscard]] ParseError fatal_error() const { return fatal_error_; }
  // The first defect that spoils one header line but leaves the message's framing certain.
  [[nodiscard]] ParseError header_error() const { return header_error_; }

  // From the start line to the end of the body.
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] std::string_view body() const { return bytes_.substr(head_size()); }
  // Up to and including the empty line, or 0 if there is none yet.
  [[nodiscard]] size_t head_size() const { return index_.size; }
  // The size that the message will have when whole, or 0 if that is not yet known.
  [[nodiscard]] size_t announced_size() const { return announced_size_; }

  [[nodiscard]] const StartLine& start() const { return start_; }
  [[nodiscard]] bool is_request() const { return !start_.method_name.empty(); }

  [[nodiscard]] std::span<const Field> fields() const {
    return {index_.fields.data(), index_.field_count};
  }
  // Of the head, with the start line and continuation lines.
  [[nodiscard]] size_t line_count() const { return index_.line_count; }
  // These two return null when there is no such field.
  [[nodiscard]] const Field* Find(HeaderId id) const {
    return FieldAt(index_.first[static_cast<size_t>(id)]);
  }
  [[nodiscard]] const Field* Next(const Field& field) const { return FieldAt(field.next); }

  // The whole field, with its CRLF.
  [[nodiscard]] std::string_view Line(const Field& field) const {
    return {bytes_.data() + field.begin, field.end + 2 - field.begin};
  }
  [[nodiscard]] std::string_view Name(const Field& field) const {
    return Trim({bytes_.data() + field.begin, field.colon - field.begin});
  }
  // Without the space around it.
  [[nodiscard]] std::string_view Value(const Field& field) const {
    const char* begin = bytes_.data() + field.colon + 1;
    const char* end = bytes_.data() + field.end;
    // One space in front and none behind is so usual that it is worth trying first.
    if (begin[0] == ' ' && begin[1] > ' ' && end[-1] > ' ') [[likely]] {
      return {begin + 1, end};
    }
    return Trim({begin, end});
  }
  // The value of the first field of that id, or nothing.
  [[nodiscard]] std::string_view Value(HeaderId id) const {
    const Field* field = Find(id);
    return field != nullptr ? Value(*field) : std::string_view();
  }
  // A cursor over a part of the head that does not end in the middle of a word.
  [[nodiscard]] Cursor CursorOver(std::string_view part) const {
    Cursor cursor(part);
    cursor.origin = bytes_.data();
    if (index_.mapped && !part.empty()) cursor.breaks = index_.breaks.data();
    return cursor;
  }
  [[nodiscard]] uint32_t Offset(const char* at) const {
    return static_cast<uint32_t>(at - bytes_.data());
  }

  // Reads the first value of a header. False if it is absent or malformed.
  template <typename T>
  [[nodiscard]] bool ReadFirst(HeaderId id, T& value) const {
    const Field* field = Find(id);
    if (field == nullptr) return false;
    Cursor cursor = CursorOver(Value(*field));
    return Read(cursor, value);
  }

 private:
  [[nodiscard]] const Field* FieldAt(uint16_t link) const {
    return link != 0 ? &index_.fields[link - 1] : nullptr;
  }
  ParseError ScanHead(size_t limit);
  ParseError FindBody(Framing framing, size_t limit);

  std::string_view bytes_;
  StartLine start_;
  ParseError fatal_error_;
  ParseError header_error_;
  size_t announced_size_ = 0;
  ScanStatus status_ = ScanStatus::kIncomplete;
  HeadIndex index_{};
};

// Walks the values of a list header, across its commas and lines. A malformed value is reported as
// such and does not hide the ones after it.
template <typename T>
class ValueReader {
 public:
  ValueReader(const Message& message, HeaderId id) : message_(message), ahead_(message.Find(id)) {}

  [[nodiscard]] bool Next() {
    if (cursor_.done()) {
      if (ahead_ == nullptr) return false;
      field_ = ahead_;
      ahead_ = message_.Next(*field_);
      cursor_ = message_.CursorOver(message_.Value(*field_));
    } else {
      do {
        ++cursor_.at;
      } while (!cursor_.done() && IsSpace(*cursor_.at));
    }
    begin_ = cursor_.at;
    well_formed_ = Read(cursor_, value_);
    if (!well_formed_) cursor_.at = begin_ + ListItemLength({begin_, cursor_.end});
    return true;
  }

  [[nodiscard]] bool well_formed() const { return well_formed_; }
  [[nodiscard]] const T& value() const { return value_; }
  [[nodiscard]] std::string_view text() const { return Trim({begin_, cursor_.at}); }
  [[nodiscard]] const Field& field() const { return *field_; }
  [[nodiscard]] bool last_on_line() const { return cursor_.done(); }

 private:
  const Message& message_;
  const Field* ahead_;
  const Field* field_ = nullptr;
  Cursor cursor_;
  const char* begin_ = nullptr;
  T value_;
  bool well_formed_ = false;
};

// Holds a scanned message to the whole grammar: the Request-URI, every header that has a rule, the
// headers that must be there, and those that may not repeat. Returns the first error.
[[nodiscard]] ParseError CheckMessage(const Message& message);

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_MESSAGE_H_
