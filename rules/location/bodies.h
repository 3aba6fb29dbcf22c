// Taking parts out of a body, and putting a location in (RFC 2046 5.1; RFC 6442 4.1).

#ifndef BLUELIGHT_RULES_LOCATION_BODIES_H_
#define BLUELIGHT_RULES_LOCATION_BODIES_H_

#include "parser/editor.h"
#include "parser/multipart.h"

namespace bluelight {

// The parts that stay are not copied. If one is left, it becomes the whole body.
void RemoveBodyParts(Editor& editor, bool (*unwanted)(const BodyPart&));

// Also removes the headers that described the old body.
void ReplaceBody(Editor& editor, std::string_view content_type, std::string_view body);

// A multipart body of a message's own parts and a location object.
class BodyWithLocation {
 public:
  // `unique` is a number that the sender of the message cannot have known.
  BodyWithLocation(const Message& message, std::string_view pidf, uint64_t unique,
                   std::string_view domain, Writer out);

  std::string_view content_type;
  std::string_view cid;   // The URL of the location object.
  std::string_view body;  // Empty if there was no room.
};

}  // namespace bluelight

#endif  // BLUELIGHT_RULES_LOCATION_BODIES_H_
