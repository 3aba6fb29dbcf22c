#include "rules/location/body_decoder.h"

#include <sodium/utils.h>
#include <zlib.h>

#include <algorithm>
#include <new>

#include "rules/location/geolocation.h"
#include "rules/sip/header_values.h"

namespace bluelight {
namespace {

// These two return the size of what they have written.

std::optional<size_t> FromBase64(std::string_view text, std::span<char> room) {
  text = Trim(text);
  while (text.ends_with('=')) text.remove_suffix(1);
  size_t size = 0;
  if (sodium_base642bin(reinterpret_cast<uint8_t*>(room.data()), room.size(), text.data(),
                        text.size(), " \t\r\n", &size, nullptr,
                        sodium_base64_VARIANT_ORIGINAL_NO_PADDING) != 0)
    return std::nullopt;
  return size;
}

std::optional<size_t> FromQuotedPrintable(std::string_view text, std::span<char> room) {
  if (text.size() > room.size()) return std::nullopt;
  size_t size = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view after = text.substr(at + 1, text[at] == '=' ? 2 : 0);
    if (after.starts_with('\n') || after == "\r\n") {
      at += after[0] == '\n' ? 1 : 2;
    } else if (after.size() == 2 && HexValue(after[0]) >= 0 && HexValue(after[1]) >= 0) {
      room[size++] = static_cast<char>((HexValue(after[0]) * 16) + HexValue(after[1]));
      at += 2;
    } else {
      room[size++] = text[at];
    }
  }
  return size;
}

bool IsAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(
      words, [word](std::string_view each) { return EqualsIgnoreCase(each, word); });
}

// Senders mix up the two headers, and take either for a character set.
bool ChangesNothing(std::string_view coding) {
  return IsAmong(StripQuotes(coding), {"", "identity", "none", "binary", "7bit", "8bit", "7-bit",
                                       "8-bit", "utf-8", "utf8", "us-ascii"});
}

}  // namespace

class BodyDecoder::Inflater {
 public:
  Inflater() {
    if (inflateInit(&stream_) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  // Senders disagree on whether "deflate" has zlib's wrapper, so the bytes decide.
  std::optional<size_t> Inflate(std::string_view text, std::span<char> room) {
    constexpr int kGzipOrZlib = MAX_WBITS + 32;
    const std::optional<size_t> size = Run(text, room, kGzipOrZlib);
    return size ? size : Run(text, room, -MAX_WBITS);
  }

 private:
  // A gzip file may have several members (RFC 1952 2.2).
  std::optional<size_t> Run(std::string_view text, std::span<char> room, int format) {
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = static_cast<uInt>(room.size());
    do {
      inflateReset2(&stream_, format);
      stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
      stream_.avail_in = static_cast<uInt>(text.size());
      if (inflate(&stream_, Z_FINISH) != Z_STREAM_END) return std::nullopt;
      text.remove_prefix(text.size() - stream_.avail_in);
    } while (text.find_first_not_of(std::string_view(" \t\r\n\0", 5)) != std::string_view::npos);
    return room.size() - stream_.avail_out;
  }

  z_stream stream_{};
};

BodyDecoder::BodyDecoder() : inflater_(std::make_unique<Inflater>()) {}

BodyDecoder::~BodyDecoder() = default;

void BodyDecoder::Reset(const Message& message) {
  message_ = &message;
  used_ = 0;
  std::optional<std::string_view> text = message.body();
  for (const Field* field = message.Find(HeaderId::kContentEncoding); field != nullptr && text;
       field = message.Next(*field))
    text = Undo(message.Value(*field), *text);
  // SIP has no such header for the whole body, but a PSAP may heed it.
  const auto encodes_transfer = [&message](const Field& field) {
    return field.id == HeaderId::kOther &&
           EqualsIgnoreCase(message.Name(field), "Content-Transfer-Encoding") &&
           !ChangesNothing(message.Value(field));
  };
  is_readable_ = text && std::ranges::none_of(message.fields(), encodes_transfer);
  text_ = text.value_or(message.body());
}

BodyReader BodyDecoder::Parts() const {
  return was_decoded() ? BodyReader(message_->Value(HeaderId::kContentType), text_)
                       : BodyReader(*message_);
}

std::optional<std::string_view> BodyDecoder::ContentOf(const BodyPart& part) {
  std::string_view text = part.content;
  const std::string_view transfer = PartHeader(part, "Content-Transfer-Encoding");
  if (!ChangesNothing(transfer)) {
    std::optional<size_t> size;
    if (EqualsIgnoreCase(transfer, "base64")) size = FromBase64(text, room());
    if (EqualsIgnoreCase(transfer, "quoted-printable")) size = FromQuotedPrintable(text, room());
    if (!size) return std::nullopt;
    text = {room().data(), *size};
    used_ += *size;
  }
  return Undo(PartHeader(part, "Content-Encoding"), text);
}

// The codings that we know are all undone in the same way, so their order does not matter.
std::optional<std::string_view> BodyDecoder::Undo(std::string_view codings, std::string_view text) {
  while (!codings.empty() && !text.empty()) {
    const std::string_view coding = TakeListItem(codings);
    if (ChangesNothing(coding)) continue;
    if (!IsAmong(coding, {"gzip", "x-gzip", "deflate"})) return std::nullopt;
    const std::optional<size_t> size = inflater_->Inflate(text, room());
    if (!size) {
      used_ += room().size() / 2;  // Or many small parts could each cost the time of a large one.
      return std::nullopt;
    }
    text = {room().data(), *size};
    used_ += *size;
  }
  return text;
}

}  // namespace bluelight
