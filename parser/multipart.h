// The parts of a message's body (RFC 2046 5.1, RFC 5621), nested ones included, as views.
//
//   for (BodyReader reader(message); reader.Next();) {
//     if (EqualsIgnoreCase(reader.part().type.subtype, "pidf+xml")) Locate(reader.part().content);
//   }
//
// It takes what emergency calls really carry: no closing boundary, bare LF line ends, no empty
// line after a part's headers, and a wrong Content-Length in a part, which it never reads.

#ifndef BLUELIGHT_PARSER_MULTIPART_H_
#define BLUELIGHT_PARSER_MULTIPART_H_

#include <array>
#include <string_view>

#include "parser/message.h"

namespace bluelight {

struct BodyPart {
  MediaType type;  // Empty if it is absent or malformed.
  std::string_view content_id;
  std::string_view headers;  // Empty for a body that is not multipart.
  std::string_view content;
  size_t depth = 0;  // The number of multiparts around it.
};

// The value of one of the part's own headers. Empty if it is absent.
[[nodiscard]] std::string_view PartHeader(const BodyPart& part, std::string_view name);

class BodyReader {
 public:
  // A multipart that lies deeper is reported as one part.
  static constexpr size_t kMaxDepth = 8;

  explicit BodyReader(const Message& message);
  BodyReader(std::string_view content_type, std::string_view body, size_t max_depth = kMaxDepth);

  // Moves to the next part that is not itself a multipart. A plain body is one such part.
  [[nodiscard]] bool Next();
  [[nodiscard]] const BodyPart& part() const { return part_; }

 private:
  struct Level {
    std::string_view boundary;
    std::string_view rest;  // What follows the last delimiter line.
  };

  [[nodiscard]] bool Enter();

  std::array<Level, kMaxDepth> levels_;
  size_t max_depth_;
  size_t depth_ = 0;
  BodyPart part_;
  bool whole_body_waits_ = false;
};

}  // namespace bluelight

#endif  // BLUELIGHT_PARSER_MULTIPART_H_
