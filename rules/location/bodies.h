// Taking parts out of a body, and putting parts in (RFC 2046 5.1; RFC 6442 4.1).

#ifndef BLUELIGHT_RULES_LOCATION_BODIES_H_
#define BLUELIGHT_RULES_LOCATION_BODIES_H_

#include <absl/functional/function_ref.h>

#include <span>

#include "parser/editor.h"
#include "rules/location/body_decoder.h"

namespace bluelight {

// The editor needs the rest of its room for headers.
inline constexpr size_t kLargestNewBody = Editor::kMaxNewText * 3 / 4;

// The parts that stay are not copied, unless the body was compressed: it then leaves plain, with
// those that fit `room`. If one is left, it becomes the whole body. With `only_parts`, what stands
// before, between and after them goes even if they all stay.
void RemoveBodyParts(Editor& editor, const BodyDecoder& body,
                     absl::FunctionRef<bool(const BodyPart&)> unwanted, bool only_parts,
                     Writer room);

// Also removes the headers that described the old body.
void ReplaceBody(Editor& editor, std::string_view content_type, std::string_view body);

// A part that its recipient may ignore.
struct NewPart {
  std::string_view content_type;
  std::string_view content_id;
  std::string_view content;  // In no encoding.
};

// A multipart body of all that a message has, as it has it, and further parts after that.
class JoinedBody {
 public:
  // `unique` is a number that the sender of the message cannot have known.
  JoinedBody(const BodyDecoder& own, std::span<const NewPart> parts, uint64_t unique, Writer out);

  std::string_view content_type;
  std::string_view body;  // Empty if there was no room.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_BODIES_H_
