// Undoes the encodings of a message's body and of its parts: gzip and deflate (RFC 3261 20.12), and
// base64 and quoted-printable (RFC 2045 6).

#ifndef BLUELIGHT_RULES_LOCATION_BODY_DECODER_H_
#define BLUELIGHT_RULES_LOCATION_BODY_DECODER_H_

#include <memory>
#include <optional>

#include "parser/multipart.h"
#include "rules/base/scratch.h"

namespace bluelight {

class BodyDecoder {
 public:
  BodyDecoder();
  BodyDecoder(const BodyDecoder&) = delete;
  BodyDecoder& operator=(const BodyDecoder&) = delete;
  ~BodyDecoder();

  // All that is decoded of one message shares 256 KB, and lasts until this is called again.
  void Reset(const Message& message);

  [[nodiscard]] const Message& message() const { return *message_; }
  // The whole body, decoded if it can be, and else as it came.
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] bool was_decoded() const { return text_.data() != message_->body().data(); }
  [[nodiscard]] bool is_readable() const { return is_readable_; }

  [[nodiscard]] BodyReader Parts() const;
  // Nothing if the part's encoding is unknown or broken, or the result is too large.
  [[nodiscard]] std::optional<std::string_view> ContentOf(const BodyPart& part);

 private:
  class Inflater;

  [[nodiscard]] std::optional<std::string_view> Undo(std::string_view codings,
                                                     std::string_view text);
  [[nodiscard]] std::span<char> room() { return {bytes_.data() + used_, bytes_.size() - used_}; }

  std::unique_ptr<Inflater> inflater_;
  Scratch bytes_;
  size_t used_ = 0;
  const Message* message_ = nullptr;
  std::string_view text_;
  bool is_readable_ = true;
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_BODY_DECODER_H_
